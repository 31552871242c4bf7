import { expect, test } from 'vitest';

import { readFolder } from '../../src/project/folder.js';
import { layoutOf, libraryOf } from '../../src/project/layout/layout.js';
import { writeFiles } from '../support/files.js';

/** Each file as `LIBRARY <- FILES IT REQUIRES`. */
async function describeLayout(files) {
  const layout = await layoutOf(await readFolder(writeFiles(files)));
  return Object.fromEntries(
    [...layout].map(([file, each]) => [
      file,
      [libraryOf(each), ...each.dependencies.sort()].join(' <- '),
    ]),
  );
}

test.for([
  [
    'a short name means the nearest file',
    { 'a/D.v': '', 'a/M.v': 'Require D.', 'b/D.v': '', 'b/sub/M.v': 'Require D.' },
    { 'a/D.v': 'D', 'a/M.v': 'M <- a/D.v', 'b/D.v': 'D', 'b/sub/M.v': 'M <- b/D.v' },
  ],
  [
    'a qualified name names its folder, and those under it',
    {
      'src/A.v': '',
      'src/B.v': 'From Lib Require A. Require Lib.Sub.C.',
      'src/Sub/C.v': '',
      'src/More/D.v': '',
    },
    {
      'src/A.v': 'Lib.A',
      'src/B.v': 'Lib.B <- src/A.v <- src/Sub/C.v',
      'src/Sub/C.v': 'Lib.Sub.C',
      'src/More/D.v': 'Lib.More.D',
    },
  ],
  [
    'two copies of a library do not mix',
    { 'x/A.v': '', 'x/B.v': 'From LF Require A.', 'y/A.v': '', 'y/B.v': 'From LF Require A.' },
    { 'x/A.v': 'LF.A', 'x/B.v': 'LF.B <- x/A.v', 'y/A.v': 'LF.A', 'y/B.v': 'LF.B <- y/A.v' },
  ],
  [
    'a known library wins over a file that is far away, but not over one beside it',
    {
      'old/List.v': '',
      'old/U.v': 'Require List.',
      'new/U.v': 'Require List. Require Coq.Lists.List.',
    },
    { 'old/List.v': 'List', 'old/U.v': 'U <- old/List.v', 'new/U.v': 'U' },
  ],
  [
    'a project may have the name of a known package',
    { 'A.v': '', 'B.v': 'From Topology Require A.' },
    { 'A.v': 'Topology.A', 'B.v': 'Topology.B <- A.v' },
  ],
  [
    'a project file gives the names and the list, to which required files are added',
    {
      _CoqProject: '-R th "W" # -R . X\nth/A.v',
      'th/A.v': 'Require B.',
      'th/B.v': '',
      'th/Draft.v': '',
    },
    { 'th/A.v': 'W.A <- th/B.v', 'th/B.v': 'W.B' },
  ],
  [
    'dune gives the names and the list',
    { 'dune-project': '', 't/dune': '(coq.theory\n (name My.Lib))', 't/s/A.v': '', 'Stray.v': '' },
    { 't/s/A.v': 'My.Lib.s.A' },
  ],
  [
    'a makefile gives the names',
    { Makefile: 'FLAGS = -Q src Old \\\n -R $(LIB) Other', 'src/A.v': '' },
    { 'src/A.v': 'Old.A' },
  ],
  [
    'Verilog is left out',
    { 'A.v': '(* a\nmodule m;\nendmodule *)', 'chip.v': '// A chip\nmodule chip(a);\nendmodule' },
    { 'A.v': 'A' },
  ],
  [
    'Add LoadPath names a folder, and Load brings the Require lines of its file',
    {
      'B.v': '',
      'u/Head.v': 'Add LoadPath "../" as Main. Require Main.B.',
      'u/U.v': 'Load "Head.v".',
    },
    { 'B.v': 'Main.B', 'u/Head.v': 'Main.u.Head <- B.v', 'u/U.v': 'Main.u.U <- B.v' },
  ],
])('%s', async ([, files, expected]) => {
  expect(await describeLayout(files)).toEqual(expected);
});

test('only the flags that still mean something are kept', async () => {
  const files = {
    Make: '-R . W -opt -arg -impredicative-set -arg -w -arg -notation-overridden -byte',
    'A.v': '',
  };
  const layout = await layoutOf(await readFolder(writeFiles(files)));
  expect(layout.get('A.v').declaration.flags).toEqual([
    '-impredicative-set',
    '-w',
    '-notation-overridden',
  ]);
});

test("a makefile's flags are those for its files, not those of its other calls", async () => {
  const Makefile =
    'COQFLAGS = -R . W -type-in-type\nV = $(shell coqtop -noinit)\nHASFLAGS=$(shell coqc -noinit -v)\n\tcoqtop -noinit';
  const layout = await layoutOf(await readFolder(writeFiles({ Makefile, 'A.v': '' })));
  expect(layout.get('A.v').declaration.flags).toEqual(['-type-in-type']);
});
