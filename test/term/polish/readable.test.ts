import { expect, test } from 'vitest';

import { polish, polishSexp } from '../../../src/term/polish/polish.js';
import {
  app,
  constant,
  construct,
  DEPTH,
  equal,
  ind,
  lambda,
  nat,
  nested,
  prod,
  rel,
  successor,
  variable,
  zero,
} from '../../support/terms.js';

const n = variable('n');
const add = (a, b) => app(constant('Coq.Init.Nat.add'), a, b);
const binary = (name, ...args) => app(construct(`Corelib.Numbers.BinNums.${name}`), ...args);
const six = binary('xO', binary('xI', construct('Corelib.Numbers.BinNums.xH')));
const type = { kind: 'sort', sort: 'Type' };
const nil = (of) => app(construct('Coq.Init.Datatypes.nil'), of);
const recursive = (name, body) => ({ name, decreasing: 0, type: nat, body });

test.each([
  [{}, '= n + n n'],
  [{ reverse: true }, 'n n n + ='],
  [{ delimited: true }, '=(n, +(n, n))'],
  [{ delimited: true, reverse: true }, '(n, (n, n)+)='],
  [{ open: '[', close: ']', separator: ' ' }, '=[n +[n n]]'],
])('writes n = n + n with %j', (options, line) => {
  expect(polish(equal(n, add(n, n)), options)).toBe(line);
});

test.each([
  ['+(2, S(n))', add(successor(successor(zero)), successor(n))],
  [
    '*(-6, 6)',
    app(constant('Stdlib.ZArith.BinInt.Z.mul'), binary('Zneg', six), binary('Zpos', six)),
  ],
  ['<=(0, n)', app(ind('Corelib.Init.Peano.le'), zero, n)],
  ['<>(n, 0)', app(constant('Coq.Init.Logic.not'), equal(n, zero))],
  ['::(n, [])', app(construct('Coq.Init.Datatypes.cons'), nat, n, nil(nat))],
  ['eq(nat, n)', app(ind('Coq.Init.Logic.eq'), nat, n)],
  ['add(n, n)', app(constant('Mine.Nat.add'), n, n)],
  ['->(nat, nat)', prod('x', nat, nat)],
  ['forall(x, nat, =(x, x))', prod(null, nat, equal(rel(1), rel(1)))],
  ['forall(A, Type, =([], []))', prod('A', type, equal(nil(rel(1)), nil(rel(1))))],
  [
    'exists(m, nat, =(m, n))',
    app(ind('Coq.Init.Logic.ex'), nat, lambda('m', nat, equal(rel(1), n))),
  ],
  ['@(fun(_, nat, n), 0)', app(lambda(null, nat, n), zero)],
  ['let(x, nat, 0, x)', { kind: 'let', name: 'x', value: zero, type: nat, body: rel(1) }],
  [
    'match(n, =>(O, n), =>(S(m), m))',
    {
      kind: 'case',
      inductive: nat.name,
      scrutinee: n,
      motive: { binders: [null], body: nat },
      branches: [
        { name: zero.name, binders: [], body: n },
        { name: 'Coq.Init.Datatypes.S', binders: ['m'], body: rel(1) },
      ],
    },
  ],
  [
    'fix(f, nat, f(0))',
    { kind: 'fix', selected: 0, functions: [recursive('f', app(rel(1), zero))] },
  ],
  [
    'for(g, cofix(f, nat, g), cofix(g, nat, f))',
    { kind: 'cofix', selected: 1, functions: [recursive('f', rel(1)), recursive('g', rel(2))] },
  ],
  ['.px(n)', { kind: 'proj', name: 'P.px', record: n }],
  [':(n, nat)', { kind: 'cast', method: 'vm', value: n, type: nat }],
  ['?7(?M2, #1)', app({ kind: 'evar', id: 7, args: [n] }, { kind: 'meta', id: 2 }, rel(1))],
  [
    'array("a\\u0020b\\n", 1.5)',
    {
      kind: 'array',
      items: [{ kind: 'string', value: 'a b\n' }],
      default: { kind: 'float', value: '1.5' },
      type,
    },
  ],
  ['opaque("(New\\u00201)")', { kind: 'opaque', text: '(New 1)' }],
])('writes %s', (line, term) => {
  expect(polish(term, { delimited: true })).toBe(line);
});

test.each([
  [
    'another binder',
    'fun x nat fun x0 nat + x x0',
    lambda('x', nat, lambda('x', nat, add(rel(2), rel(1)))),
  ],
  [
    'an operator',
    'fun mod0 nat mod mod0 n',
    lambda('mod', nat, app(constant('Coq.Init.Nat.modulo'), rel(1), n)),
  ],
  ['a hypothesis', 'fun n0 nat + n n0', lambda('n', nat, add(n, rel(1)))],
  ['a global', 'fun f0 nat f f0', lambda('f', nat, app(constant('M.f'), rel(1)))],
  [
    'an anonymous binder',
    'fun x0 nat fun x nat + x0 x',
    lambda(null, nat, lambda('x', nat, add(rel(2), rel(1)))),
  ],
  [
    'a global of the same short name',
    'A.f B.f M.n n',
    app(constant('P.A.f'), constant('P.B.f'), constant('P.M.n'), n),
  ],
])('lets no name be mistaken for %s', (_, line, term) => {
  expect(polish(term)).toBe(line);
});

test('writes 100,000 levels', () => {
  expect(polish(nested(successor, zero))).toBe(String(DEPTH));
  expect(polish(nested((body) => lambda('x', nat, body), rel(DEPTH)))).toMatch(
    / fun x99998 nat x$/,
  );
  expect(polishSexp(nested((inner) => ['f', inner], 'x'))).toBe(`${'f '.repeat(DEPTH)}x`);
});

test.each([
  [{}, '+ 2 @ f a () "b\\u0020c"'],
  [{ exact: true }, '+/2 2 @/3 f/1 a @/0 b%20c'],
])('reads any other expression as operator-first lists, with %j', (options, line) => {
  expect(polishSexp(['+', '2', [['f', 'a'], [], 'b c']], options)).toBe(line);
});
