import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';

import { describe, expect, test } from 'vitest';

import { build } from '../../src/index.js';
import { volumesOf } from '../support/containers.js';
import { writeFiles } from '../support/files.js';
import { slowDescribe } from '../support/slow.js';

const SOURCES = {
  'A.v': 'Definition a := 1.',
  'B.v': 'Require Import P.A. Lemma b : a = 1. reflexivity. Qed.',
  'C.v': 'Definition c := 3.',
};
const LISTED = { ...SOURCES, _CoqProject: '-Q . P\nA.v\nB.v\nC.v\n' };
const DUNE = {
  ...SOURCES,
  'dune-project': '(lang dune 3.8)\n(using coq 0.8)\n',
  dune: '(coq.theory (name P))\n',
};
const rule = (name) => `${name}.vo:\n\tcoqc -Q . P ${name}.v\n`;
/** It knows no dependencies, and not even that an output is older than its source. */
const BY_HAND = {
  ...SOURCES,
  Makefile: `all: A.vo B.vo C.vo\n${['A', 'B', 'C'].map(rule).join('')}`,
};

/** Builds, changes the files (null removes one), and builds again. That must equal a clean build. */
async function afterChange(files, change) {
  const folder = writeFiles(files);
  const options = { search: false, coq: '8.20' };
  await build(folder, options);
  for (const [name, text] of Object.entries(change)) {
    if (text === null) rmSync(path.join(folder, name));
    else writeFiles({ [name]: text }, folder);
  }
  const compiled = [];
  const onProgress = ({ text }) => compiled.push(...(/^Compiling (.*)/.exec(text)?.slice(1) ?? []));
  const second = await build(folder, { ...options, onProgress });
  const log = readFileSync(second.log, 'utf8');
  const clean = await build(folder, { ...options, rebuild: true });

  const outcome = ({ status, files }) => ({ status, files: files.map(({ env, ...file }) => file) });
  expect(outcome(second)).toEqual(outcome(clean));
  expect(await volumesOf(folder, '8.20.1')).toHaveLength(1);
  return { compiled: compiled.sort(), doubt: /again from nothing, because (.*)/.exec(log)?.[1] };
}

describe('a second build compiles only what a change reaches', () => {
  test.for([
    [
      'a leaf and the README',
      LISTED,
      { 'C.v': 'Definition c := 4.', 'README.md': 'Hello' },
      ['C.v'],
    ],
    ['a file that now fails', LISTED, { 'A.v': 'Definition a := oops.' }, ['A.v']],
    [
      'one file for another in the list',
      LISTED,
      { 'D.v': 'Require P.A.', _CoqProject: '-Q . P\nA.v\nB.v\nD.v\n' },
      ['D.v'],
    ],
    [
      'dune, with a file removed',
      DUNE,
      { 'A.v': 'Definition a := 0 + 1.', 'C.v': null },
      ['A.v', 'B.v'],
    ],
    ['rules without dependencies', BY_HAND, { 'A.v': 'Definition a := 0 + 1.' }, ['A.v', 'B.v']],
    [
      'a file that is loaded',
      { ...LISTED, 'C.v': 'Load Part.', 'Part.v': 'Definition c := 3.' },
      { 'Part.v': 'Definition c := oops.' },
      ['C.v'],
    ],
  ])('%s', async ([, files, change, compiled]) => {
    expect(await afterChange(files, change)).toEqual({ compiled, doubt: undefined });
  });
});

slowDescribe('it starts from nothing', () => {
  test('when a flag changes', async () => {
    const change = { _CoqProject: `-arg -noinit\n${LISTED._CoqProject}` };
    expect((await afterChange(LISTED, change)).compiled).toEqual(['A.v', 'C.v']);
  });

  test('when a file no longer writes what the build needs', async () => {
    const writer = { 'A.v': 'Definition a := 1. Redirect "note" Check a.' };
    const Makefile = `all: A.vo\n\tcat note.out\n${rule('A')}`;
    expect(await afterChange({ ...writer, Makefile }, { 'A.v': SOURCES['A.v'] })).toEqual({
      compiled: ['A.v'],
      doubt: undefined,
    });
  });

  test('when the makefile has kept an old list of files', async () => {
    const Makefile = 'all: Mk\n\t$(MAKE) -f Mk\nMk:\n\tcoq_makefile -Q . P *.v -o Mk\n';
    const { doubt } = await afterChange({ ...SOURCES, Makefile }, { 'D.v': 'Definition d := 4.' });
    expect(doubt).toBe('the build may have an outdated list of files, as D.v shows');
  });

  test('when an early step fails, after which a later one would not have run', async () => {
    const Makefile = `all: A.vo\n\t$(MAKE) C.vo\n${['A', 'C'].map(rule).join('')}# coq_makefile\n`;
    const { doubt } = await afterChange({ ...SOURCES, Makefile }, { 'A.v': 'Oops.' });
    expect(doubt).toBe('it fails in a new place');
  });
});
