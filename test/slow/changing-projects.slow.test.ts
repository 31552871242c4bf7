import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { history, repairsMine } from '../../src/index.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';

const lemma = (imports, script) => ({
  'src/Use.v': `${imports}\nLemma unfolds n : double n = n + n.\nProof. ${script}. Qed.\n`,
});

test('a history is mined across a move of its submodule and a change of its build system', async () => {
  const library = repository({ 'Lib.v': 'Definition double n := n + n.\n' });
  const { folder } = repository({ _CoqProject: '-R src P\nsrc/lib/Lib.v\nsrc/Use.v\n' });
  git(folder, 'submodule', '--quiet', 'add', library.folder, 'src/lib');
  const first = commit(folder, lemma('Require Import Lib.', 'reflexivity'));

  commit(library.folder, { 'Lib.v': 'Definition double n := 2 * n.\n' });
  git(folder, 'submodule', '--quiet', 'update', '--remote');
  const script = 'unfold double; simpl; now rewrite <- plus_n_O';
  const moved = commit(folder, lemma('Require Import Lib.', script));

  rmSync(path.join(folder, '_CoqProject'));
  const withDune = commit(folder, {
    'dune-project': '(lang dune 3.8)\n(using coq 0.8)\n',
    'src/dune': '(include_subdirs qualified)\n(coq.theory (name Q))\n',
    ...lemma('Require Import Q.lib.Lib.', `intros; ${script}`),
  });

  const options = { dataset: freshPath('dataset'), detail: 'text' };
  await history(folder, { ...options, coq: '8.20', commits: [first, moved, withDune] });
  const runs = await rowsOf('runs', options);
  expect(
    Object.fromEntries(runs.map((run) => [run.commit, [run.status, run.environment.build.system]])),
  ).toEqual({
    [first]: ['ok', 'coq-project'],
    [moved]: ['ok', 'coq-project'],
    [withDune]: ['ok', 'dune'],
  });

  expect(await repairsMine(options)).toMatchObject({ pairs: 2, unchecked: 0, failures: [] });
  const rows = await rowsOf('repairs', { ...options, all: true });
  const repair = (at, name) => rows.find((row) => row.new_commit === at && row.name === name);
  expect(repair(moved, 'P.Use.unfolds')).toMatchObject({
    verdict: 'fails',
    causes: [{ name: 'P.lib.Lib.double', new_text: 'Definition double n := 2 * n.' }],
  });
  expect(repair(withDune, 'Q.Use.unfolds')).toMatchObject({
    verdict: 'passes',
    tags: expect.arrayContaining(['error:changed-logical-R-path:src(P -> Q)']),
  });

  const patch = freshPath('patch');
  writeFileSync(patch, repair(moved, 'P.lib.Lib.double').break_diff);
  git(folder, 'apply', patch);
  expect(readFileSync(path.join(folder, 'src/lib/Lib.v'), 'utf8')).toContain('n + n');
});
