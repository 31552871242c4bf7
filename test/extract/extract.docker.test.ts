import { rmSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { build } from '../../src/index.js';
import { containersOf, volumesOf } from '../support/containers.js';
import { extractAll, rowsOf, termsIn } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, repository } from '../support/git.js';

/** The comment keeps each test's build apart from the others'. */
const library = (comment) => ({
  _CoqProject: `-Q . P\n# ${comment}`,
  'Base.v': 'Definition n := 1.',
  'Middle.v': 'Require Export P.Base.',
  'Top.v': 'Require Import P.Middle. Goal n = n. unfold n. Time reflexivity. Qed.',
  'Leaf.v': 'Check 0.',
});

const activities = ({ events }, verb) =>
  events
    .flatMap(({ text }) => (text.startsWith(`${verb} `) ? text.slice(verb.length + 1) : []))
    .sort();

test('does no work twice', async () => {
  const source = writeFiles(library('twice'));
  expect(await build(source, { coq: '8.20' })).toMatchObject({ status: 'ok', reused: false });
  const first = await extractAll(source);
  expect(activities(first, 'Compiling')).toEqual([]);
  expect(first.result).toMatchObject({ replayed: 4, reused: 0 });

  const second = await extractAll(source, { dataset: first.dataset });
  expect(second.result).toMatchObject({ replayed: 0, reused: 4 });
  expect(JSON.stringify(second.tables)).toBe(JSON.stringify(first.tables));
  expect(await containersOf(source, '8.20.1')).toEqual([]);
});

test('extracts an edited file and what depends on it, and replaces the old run and volume', async () => {
  const source = writeFiles(library('edits'));
  const { dataset } = await extractAll(source);

  writeFiles({ 'Leaf.v': 'Check 1.' }, source);
  expect((await extractAll(source, { dataset })).result).toMatchObject({ replayed: 1, reused: 3 });

  writeFiles({ 'Base.v': 'Definition n := 2.' }, source);
  const edited = await extractAll(source, { dataset });
  expect(activities(edited, 'Compiling')).toEqual(['Base.v', 'Middle.v', 'Top.v']);
  expect(activities(edited, 'Replaying')).toEqual([]);
  expect(edited.result).toMatchObject({ replayed: 3, reused: 1 });
  expect(edited.steps[0].after.focused[0].conclusion).toBe('2 = 2');
  expect(edited.runs).toHaveLength(1);
  expect(await volumesOf(source, '8.20.1')).toHaveLength(1);
});

test('replays a file when one that it loads has changed', async () => {
  const source = writeFiles({
    _CoqProject: 'Main.v',
    'Main.v': 'Load "Part".',
    'Part.v': 'Check 1.',
  });
  const { dataset } = await extractAll(source);
  writeFiles({ 'Part.v': 'Check 2.' }, source);
  expect((await extractAll(source, { dataset })).sentences[0].messages[0].text).toMatch(/^2/);
});

test('gives the same bytes for any number of jobs, and after records were lost', async () => {
  const source = writeFiles({
    ...library('jobs'),
    'p.opam': 'build: ["./build" jobs]',
    build: '#!/bin/sh\ncoq_makefile -f _CoqProject *.v -o M && make -f M -j$1',
  });
  const first = await extractAll(source, { jobs: 1 });
  writeFiles({ unrelated: '' }, source);
  await build(source, { coq: '8.20' });
  rmSync(path.join(source, 'unrelated'));
  rmSync(path.join(first.dataset, 'objects'), { recursive: true });

  const second = await extractAll(source, { jobs: 3, dataset: first.dataset });
  expect(activities(second, 'Compiling')).toHaveLength(4);
  expect(second.result.replayed).toBe(4);
  expect(JSON.stringify(second.tables)).toBe(JSON.stringify(first.tables));
});

test('keeps a run for each commit, with its environment', async () => {
  const { folder, url, id: first } = repository(library('commits'), 'Begin');
  const second = commit(folder, { 'Leaf.v': 'Check 2.' });
  const { dataset } = await extractAll(url, { commit: first });
  const { runs, result } = await extractAll(url, { dataset });

  expect(result).toMatchObject({ commit: second, replayed: 1, reused: 3 });
  expect(runs.find((run) => run.commit === first)).toMatchObject({
    project: 'repo',
    coq: '8.20.1',
    commit_message: 'Begin',
    backend: 'recorder',
    image: expect.stringMatching(/^coqtainer\//),
    environment: {
      build: { system: 'coq-project' },
      packages: { coq: expect.stringMatching(/^8\.20\.1/) },
    },
    files: 4,
    sentences: 8,
    proofs: 1,
  });
});

test('leaves out syntax trees or files on request, and still accounts for every file', async () => {
  const source = writeFiles(library('selection'));
  const text = await extractAll(source, { detail: 'text', files: ['T*.v'], name: 'mine' });
  expect(text.statuses).toEqual({
    'Base.v': 'not-built',
    'Leaf.v': 'not-built',
    'Middle.v': 'not-built',
    'Top.v': 'ok',
  });
  expect(text.sentences[0]).toMatchObject({ project: 'mine', kind: 'VernacRequire', ast: null });

  const full = await extractAll(source, { dataset: text.dataset, name: 'mine' });
  expect(full.sentences.filter(({ ast }) => ast === null)).toEqual([]);
  expect(full.steps).toEqual(text.steps);
  expect(termsIn(text.stepsWithTerms)).toEqual([null, null, null]);
  expect(termsIn(full.stepsWithTerms)).not.toContain(null);
});

test('gives coqidetop the files whose flags sertop cannot take', async () => {
  const source = writeFiles({
    'Plain.v': 'Check 0.',
    'Rules.v': 'Symbol s : nat. Rewrite Rule r := s => 0. Goal s = 0. reflexivity. Qed.',
  });
  const { result, files, stepsWithTerms } = await extractAll(source, {
    build: 'coqc Plain.v && coqc -allow-rewrite-rules Rules.v',
    prover: 'sertop',
  });
  expect(result).toMatchObject({ status: 'ok', backend: 'sertop', warnings: [] });
  expect(files).toMatchObject([
    { backend: 'sertop', warnings: [] },
    {
      backend: 'coqidetop',
      warnings: ['No syntax trees, because sertop cannot take -allow-rewrite-rules'],
    },
  ]);
  expect(termsIn(stepsWithTerms)[0].args[1]).toEqual({ kind: 'const', name: 'Rules.s' });
});

test('refuses a prover that the image lacks, and records no run', async () => {
  const options = { coq: '9.2', prover: 'sertop', dataset: freshPath() };
  await expect(extractAll(writeFiles({ 'A.v': '' }), options)).rejects.toThrow(
    'The image has no sertop.',
  );
  expect(await rowsOf('runs', { dataset: options.dataset })).toEqual([]);
});

test('blames the replay, not the build, for a file that compiles but cannot be replayed', async () => {
  const source = writeFiles({ 'A.v': 'Check 0.', 'Gone.v': '' });
  const { result, file } = await extractAll(source, {
    build: 'coqc Gone.v && coqc -ri Gone A.v && rm Gone.*',
    prover: 'sertop',
  });
  expect(result).toMatchObject({
    status: 'extract-error',
    error: 'A.v compiled, but could not be replayed.',
  });
  expect(file('A.v').error.message).toContain('Gone');
});
