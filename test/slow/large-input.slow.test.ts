/** Each under a cap on the container's memory and on the host's heap. */
import { expect, test } from 'vitest';

import { readRows } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { freshPath, writeFiles } from '../support/files.js';

async function extractCapped(text, coq, memory) {
  const dataset = freshPath('dataset');
  const flags = ['--coq', coq, '--memory', memory, '--dataset', dataset, '--json'];
  const env = { NODE_OPTIONS: '--max-old-space-size=512' };
  const { stdout, stderr, exitCode } = await coqtainer(
    ['extract', writeFiles({ 'Big.v': text }), ...flags],
    { env },
  );
  expect(exitCode, stderr).toBe(0);
  const { value: file } = await readRows('files', { dataset }).next();
  return { ...JSON.parse(stdout), dataset, warnings: file.warnings };
}

const NAME = 'n'.repeat(1300);
const LARGE_GOAL = `Definition ${NAME} := True.
  Fixpoint big n := match n with 0 => ${NAME} | S m => big m /\\ big m end.
  Goal big 14. cbv beta iota delta [big]. Abort.
  Goal True. idtac. Abort.`;

async function conclusionsIn(dataset) {
  const lengths = [];
  for await (const { after } of readRows('steps', { dataset }))
    lengths.push(after?.focused[0].conclusion.length);
  return lengths;
}

test.each(['8.20', '9.2'])('a file of 35,000 lines is whole on Coq %s', async (coq) => {
  const lemma = (i) => `Lemma l${i} :\n  forall n : nat, n = n.\nProof.\n  reflexivity.\nQed.\n`;
  const text = Array.from({ length: 7000 }, (_, i) => lemma(i)).join('');
  expect(await extractCapped(text, coq, '2g')).toMatchObject({
    sentences: 28_000,
    proofs: 7000,
    warnings: [],
  });
});

test.each(['8.20', '9.2'])('a goal of 20 MB is whole on Coq %s', async (coq) => {
  const { dataset, warnings } = await extractCapped(LARGE_GOAL, coq, '2g');
  expect(warnings).toEqual([]);
  expect((await conclusionsIn(dataset))[0]).toBeGreaterThan(20e6);
});

test('with too little memory for that goal, only it is lost, with a warning', async () => {
  const { dataset, warnings } = await extractCapped(LARGE_GOAL, '8.20', '256m');
  expect(warnings).toMatchObject([/no goals, because .*lack of memory/]);
  expect(await conclusionsIn(dataset)).toEqual([undefined, 'True'.length]);
});
