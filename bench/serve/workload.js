import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { extract, readRows } from 'coqtainer';

import { download, PROJECTS } from '../../test/corpus/download.js';

export const OPTIONS = { coq: '8.20', toolchain: 'debian', name: 'ext-lib' };

/** As a model's samples are: some right, some wrong at once, some wrong later, and one that is no Coq. */
const SCRIPTS = [
  'intros; auto. Qed.',
  'intros. reflexivity. Qed.',
  'intros. simpl. split; congruence. Qed.',
  'intros; subst. lia. Qed.',
  'intros. apply no_such_lemma. Qed.',
  'intros. rewrite (. Qed.',
  'intros; easy. Qed.',
];

/** ext-lib's proofs, and the problems of a file of tasks that need only the standard library. */
export async function loadWorkload(tasks) {
  const source = await download(PROJECTS.find(({ name }) => name === OPTIONS.name));
  const dataset = mkdtempSync(path.join(tmpdir(), 'coqtainer-bench-'));
  await extract(source, { ...OPTIONS, dataset, detail: 'text', rebuild: true });
  const proofs = [];
  for await (const { file, start, statement, script, status } of readRows('proofs', { dataset }))
    if (status === 'qed') proofs.push({ file, start, statement, script });
  rmSync(dataset, { recursive: true });

  const lines = tasks ? readFileSync(tasks, 'utf8').trim().split('\n') : [];
  const problems = lines
    .map((line) => JSON.parse(line).problem)
    .filter((problem) => !/Coquelicot|mathcomp|Stdlib/.test(problem))
    .map((problem) => ({ problem, script: 'intros; subst. lra. Qed.' }));
  return { source, proofs: shuffled(proofs), problems: shuffled(problems) };
}

/** Eight attempts, of which the first has the theorem's own script. */
export function attemptsAt(theorem) {
  return [theorem.script, ...SCRIPTS].map((script) => ({ ...theorem, script }));
}

/** In an order that looks random, and is the same each time. */
export function shuffled(items) {
  const keyOf = (i) => createHash('sha256').update(String(i)).digest('hex');
  return items
    .map((item, i) => ({ item, key: keyOf(i) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ item }) => item);
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
