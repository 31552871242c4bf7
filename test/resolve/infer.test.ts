import { expect, test } from 'vitest';

import { readFolder } from '../../src/project/folder.js';
import { guessFromLog, guessFromSources, unprovided } from '../../src/resolve/infer.js';
import { writeFiles } from '../support/files.js';

const names = (guesses) => guesses.map((guess) => guess.package);

test('reads packages off Require lines, but not off comments, own files or tests', async () => {
  const tree = await readFolder(
    writeFiles({
      'A.v': `Require Import List Bignums.BigN.BigN. (* Require Flocq.Core. *)
        From mathcomp Require Import ssreflect ssralg. From stdpp Require Import mine.
        From iris.heap_lang Require lang.`,
      'mine.v': '',
      'tests/T.v': 'From QuickChick Require QuickChick.',
    }),
  );
  const guesses = await guessFromSources(tree);
  expect(names(guesses)).toEqual([
    'coq-bignums',
    'coq-mathcomp-ssreflect',
    'coq-mathcomp-algebra',
    'coq-iris-heap-lang',
  ]);
  expect(guesses[0].reason).toBe('A.v requires Bignums.BigN.BigN');
});

test.each([
  [
    'Error: Cannot find a physical path bound to logical path\nCore with prefix Flocq.',
    'coq-flocq',
  ],
  [
    'Cannot find a physical path bound to logical path matching suffix\n<> and prefix stdpp.',
    'coq-stdpp',
  ],
  ['Error: Unable to locate library ExtLib.Data.List.', 'coq-ext-lib'],
  ['Theory "Equations" has not been found.', 'coq-equations'],
  ['Error: Library "ocamlgraph" not found.', 'ocamlgraph'],
  ["ocamlfind: Package `num.core' not found", 'num'],
  ['make: menhir: No such file or directory', 'menhir'],
  ['/bin/sh: 1: m4: not found', 'conf-m4'],
  ['/bin/sh: 1: latex: not found', undefined],
])('reads %j as %s', async (log, name) => {
  expect(names(guessFromLog(log, await readFolder(writeFiles({})), []))).toEqual(
    name ? [name] : [],
  );
});

test('names the libraries that no package is known for', () => {
  const log = 'Unable to locate library X with prefix Rare.\nUnable to locate library Flocq.Core.';
  expect(unprovided(log)).toEqual(['Rare.X']);
});
