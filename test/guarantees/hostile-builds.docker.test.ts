/** These run on Apptainer too. */
import { readFileSync } from 'node:fs';
import path from 'node:path';

import { afterEach, describe, expect, test, vi } from 'vitest';

import { build, extract } from '../../src/index.js';
import { SourceTree } from '../../src/project/tree.js';
import { listSources } from '../../src/trace/listing.js';
import { extractAll } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { serve } from '../support/loopback.js';

const coq = '8.20';
const GOOD = { 'A.v': 'Lemma a : True.\nProof. exact I. Qed.\n' };
const run = (script, more) =>
  extract(writeFiles(GOOD), { coq, dataset: freshPath('dataset'), build: script, ...more });

afterEach(() => void vi.unstubAllEnvs());

test("a build sees no server, socket, file or variable of the host, and no other project's tree", async () => {
  let requests = 0;
  const address = await serve((_, response) => response.end(String(++requests)));
  const hostFile = path.join(writeFiles({ secret: 'from-the-host' }), 'secret');
  vi.stubEnv('COQTAINER_TEST_SECRET', 'from-the-host');
  const script = `coqc A.v
    bash -c 'printf "GET / HTTP/1.0\\r\\n\\r\\n" >/dev/tcp/${address.replace(':', '/')}' || echo no-server
    echo devices: $(tail -n +3 /proc/net/dev | cut -d: -f1 | tr -d ' ' | grep -v '^\\(sit\\|tunl\\|ip6tnl\\)0'). ; env; cat ${hostFile} link
    echo sockets: $(find / -path /proc -prune -o -type s -print 2>/dev/null).
    echo trees: $(find /work /seed /tmp -name 'Other*' 2>/dev/null).`;
  // By the same script, so that its volume would do for a start if any other project's would.
  await build(writeFiles({ ...GOOD, 'Other.v': '' }), { coq, build: script });
  const { files, log } = await build(writeFiles(GOOD), { coq, build: script });

  expect(files).toMatchObject([{ status: 'ok' }]);
  const output = readFileSync(log, 'utf8').split('\n');
  expect(output).toEqual(
    expect.arrayContaining(['no-server', 'devices: lo.', 'sockets: .', 'trees: .']),
  );
  expect(output.join()).not.toContain('from-the-host');
  expect(requests).toBe(0);
});

test('a report that a build has forged puts no name outside the project into the dataset', async () => {
  const file = {
    file: '../Out.v',
    path: null,
    library: '',
    call: null,
    dependencies: [],
    fingerprint: '',
  };
  const listing = await listSources(new SourceTree([]), '');
  const report = JSON.stringify({ exitCode: 0, files: [file], editsSources: false, listing });
  const source = writeFiles({ ...GOOD, report });
  const options = { build: 'cp report ../report.json; false' };
  await extractAll(source, options);
  expect((await extractAll(source, options)).statuses).toEqual({ 'A.v': 'not-built' });
});

describe('a runaway build is stopped, and told which limit it met', () => {
  test.each([
    ['LOG', '1m', 'yes', /printed more than 1m \(COQTAINER_MAX_LOG\)/],
    [
      'DISK',
      '8m',
      'for i in $(seq 9); do head -c 1m /dev/zero >$i; done; sleep 600',
      /wrote more than 8m/,
    ],
    ['DISK', '8m', 'cat /dev/zero >one', /wrote more than 8m/],
    ['DISK', '8m', 'head -c 6m /dev/zero | tee /tmp/a >/tmp/b; sleep 600', /wrote more than 8m/],
    ['PROCESSES', '64', 'while :; do sleep 600 & done', /more processes than 64/],
    [
      'REPLY',
      '1m',
      // Into the output of each cat, since one carries the trace and another feeds the recorder's pipe.
      'sleep 1; for p in $(grep -lx cat /proc/*/comm); do cat /dev/zero >${p%comm}fd/1 & done; wait',
      /a line of its trace longer than 1m/,
    ],
    ['FILE', '1m', 'truncate -s 1g Huge.v', /Huge.v is larger than 1m/],
    ['SOURCE', '1m', 'truncate -s 600k B.v C.v', /has left is larger than 1m/],
  ])('%s at %s: %s', async (limit, value, script, error) => {
    vi.stubEnv(`COQTAINER_MAX_${limit}`, value);
    expect(await run(script, { buildTimeout: 60 })).toMatchObject({
      status: 'build-error',
      error,
      files: 1,
      limited: true,
    });
  });

  test('also where it holds every process that there is', async () => {
    vi.stubEnv('COQTAINER_MAX_PROCESSES', '64');
    const script = `perl -e 'while (1) { my $child = fork; sleep 600 if defined $child && !$child; select undef, undef, undef, 0.002 }'`;
    expect(await run(script, { buildTimeout: 2 })).toMatchObject({ error: /timed out/ });
  });
});

test.each(['recorder', 'sertop', 'coqidetop'])(
  'on %s, names and texts stay data',
  async (prover) => {
    const folder = `a "b" <c>&amp; (d) $(touch x) 'é'\\`;
    const text = '&#65; &# <a>&lt; ""(x)"" \\';
    const source = writeFiles({
      [`${folder}/A.v`]: `Require Import String.\nGoal "${text}"%string = ""%string.\nidtac "${text}".\nAbort.\n`,
      'build.sh': 'for each in */; do coqc -Q "$each" Lib "$each"A.v; done',
    });
    const { result, steps, sentences } = await extractAll(source, { prover, build: 'sh build.sh' });
    expect(result).toMatchObject({ status: 'ok', notes: [] });
    expect(steps).toMatchObject([{ file: `${folder}/A.v` }]);
    expect(steps[0].after.focused[0].conclusion).toBe(`"${text}"%string = ""%string`);
    expect(sentences[2].messages[0].text).toBe(text.replaceAll('""', '"'));
  },
);

test('a reply above its limit costs only the goals of its sentence, and is not cached', async () => {
  vi.stubEnv('COQTAINER_MAX_REPLY', '1m');
  const name = 'n'.repeat(2000);
  const source = writeFiles({
    'A.v': `Definition ${name} := True.
      Fixpoint big n := match n with 0 => ${name} | S m => big m /\\ big m end.
      Goal big 11. cbv beta iota delta [big]. Abort. Goal True. idtac. Abort.`,
  });
  const { result, steps, dataset } = await extractAll(source);
  expect(result.notes).toMatchObject([
    {
      warnings: [
        /^Replayed, because the recorder sent too much/,
        /no goals.* 1m \(COQTAINER_MAX_REPLY\)/,
      ],
    },
  ]);
  expect(steps.map(({ after }) => after !== null)).toEqual([false, true]);

  vi.unstubAllEnvs();
  expect(await extract(source, { coq, dataset })).toMatchObject({ replayed: 1, notes: [] });
});
