/** Encodings that no recording has. They are written from SerAPI's type definitions. */
import { expect, test } from 'vitest';

import { readTerm } from '../../../src/coq/sertop/terms.js';
import { polish } from '../../../src/term/polish/polish.js';
import { parseSexp } from '../../../src/term/sexp.js';

const file = '(MPfile (DirPath ((Id B) (Id A))))';
const block = `(MutInd ${file} (Id t))`;
const x = '(Var (Id x))';
const binder = (name) => `((binder_name (Name (Id ${name}))) (binder_relevance Relevant))`;
const info = (tags) => `((ci_ind (${block} 0)) (ci_pp_info ((ind_tags ()) (cstr_tags (${tags})))))`;
const motive = `(Lambda Anonymous ${x} (Sort Set))`;
const projection = `(((proj_ind (${block} 0)) (proj_npars 0) (proj_arg 0) (proj_name (Id p))) false)`;
const matched = 'case:A.B.t/3 var:x return:_/1 sort:Set branch:A.B.t#1';

test.each([
  [
    'a constant of 8.9',
    `(Const ((Constant (MPdot ${file} (Id M)) (DirPath ()) (Id c)) (Instance ())))`,
    'const:A.B.M.c',
  ],
  [
    'an alias of 8.16',
    `(Const ((Constant (KerName ${file} (Id c)) ((KerName ${file} (Id d)))) ()))`,
    'const:A.B.c',
  ],
  [
    'a parameter of 8.9',
    '(Const ((Constant (MPbound (Mbid (Id X) (DirPath ()))) (DirPath ()) (Id c)) ()))',
    'const:X.c',
  ],
  [
    'a parameter of 8.10',
    '(Const ((Constant (MPbound (Mbid 3 (Id X) (DirPath ()))) (Id c)) ()))',
    'const:X.c',
  ],
  ['a later type of a block', `(Construct (((${block} 1) 2) ()))`, 'construct:A.B.t%401#2'],
  ['a binder of 8.9', `(Prod (Name (Id y)) ${x} (Rel 1))`, 'prod:y/2 var:x rel:y'],
  [
    'a projection of 8.9',
    `(Proj (Projection (Constant ${file} (DirPath ()) (Id p)) false) ${x})`,
    'proj:A.B.p/1 var:x',
  ],
  ['a projection of 8.19', `(Proj ${projection} Relevant ${x})`, 'proj:A.B.p/1 var:x'],
  ['a sort of 8.18', '(Sort (QSort (Var 0) ()))', 'sort:Type'],
  ['an evar of 8.16', `(Evar ((Ser_Evar 4) (${x} (Rel 1))))`, 'evar:4/2 free:1 var:x'],
  [
    'an evar of 8.17',
    `(Evar ((Ser_Evar 4) (Cons ${x} (Default 2 Nil))))`,
    'evar:4/3 same same var:x',
  ],
  [
    'a match of 8.13',
    `(Case ${info('(false)')} ${motive} NoInvert ${x} ((Lambda ${binder('y')} ${x} (Rel 1))))`,
    `${matched}:y/1 rel:y`,
  ],
  [
    'a branch that is no fun',
    `(Case ${info('(false true)')} ${motive} ${x} ((App (Rel 1) (${x}))))`,
    `${matched}:_:_#1/1 free:1/2 var:x rel:_`,
  ],
  [
    'floats',
    '(Array () ((Float -0) (Float NAN) (Float -INF)) (Float 0.10000000000000001) (Meta 1))',
    'array/5 float:-0 float:NaN float:-Infinity float:0.1 meta:1',
  ],
  ['a known node of unknown shape', `(App ${x} ((Rel zero)))`, 'var:x/1 opaque:%28Rel%20zero%29'],
])('reads %s', (_, text, line) => {
  expect(polish(readTerm(parseSexp(Buffer.from(text))), { exact: true })).toBe(line);
});
