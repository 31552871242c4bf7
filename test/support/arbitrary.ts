/** Random data for property tests. The seed is fixed, so that a failure comes again. */
import fc from 'fast-check';

export const SEEDED = { seed: 20_261_221, numRuns: 300 };

const awkwardText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.string({ unit: fc.constantFrom(...'a "\\()\n;|#%:/,_@1') }),
);

export const { sexp } = fc.letrec((tie) => ({
  sexp: fc.oneof({ depthSize: 'medium' }, awkwardText, fc.array(tie('sexp'), { maxLength: 5 })),
}));

/** Cuts bytes at the given places, which may repeat or lie past the end. */
export function cutAt(bytes, places) {
  const cuts = [0, ...places.map((place) => place % (bytes.length + 1)).sort((a, b) => a - b)];
  return cuts.map((from, i) => bytes.subarray(from, cuts[i + 1]));
}
export const places = fc.array(fc.nat(), { maxLength: 30 });

// Few names, so that they shadow one another and the globals.
const name = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('x', 'x0', 'y', 'x#1', '_', 'A.x', 'same') },
  awkwardText,
);
const binder = fc.option(name, { freq: 3 });
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
const node = (kinds, fields) =>
  fc.record({ kind: fc.constantFrom(...kinds.split(' ')), ...fields }, { noNullPrototype: true });
const plain = (fields) => fc.record(fields, { noNullPrototype: true });

export const { term } = fc.letrec((tie) => {
  const child = tie('term');
  const functions = (decreasing) =>
    few(plain({ name: binder, decreasing, type: child, body: child }), 1);
  const leaf = fc.oneof(
    { weight: 6, arbitrary: node('rel', { index: fc.integer({ min: 1, max: 5 }) }) },
    node('var const ind construct', { name }),
    node('sort', { sort: fc.constantFrom('SProp', 'Prop', 'Set', 'Type') }),
    node('meta', { id: fc.nat() }),
    node('int float string', { value: awkwardText }),
    node('opaque', { text: awkwardText }),
  );
  return {
    term: fc.oneof(
      { maxDepth: 4 },
      leaf,
      node('app', { head: child, args: few(child) }),
      node('prod lambda', { name: binder, type: child, body: child }),
      node('let', { name: binder, value: child, type: child, body: child }),
      node('case', {
        inductive: name,
        scrutinee: child,
        motive: plain({ binders: few(binder), body: child }),
        branches: few(plain({ name, binders: few(binder), body: child })),
      }),
      node('fix', { selected: fc.constant(0), functions: functions(fc.nat(3)) }),
      node('cofix', { selected: fc.constant(0), functions: functions(fc.constant(null)) }),
      node('proj', { name, record: child }),
      node('cast', {
        method: fc.constantFrom('default', 'vm', 'native'),
        value: child,
        type: child,
      }),
      node('evar', { id: fc.nat(), args: few(fc.option(child)) }),
      node('array', { items: few(child), default: child, type: child }),
    ),
  };
});
