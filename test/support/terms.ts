/** Short ways to write terms. */
export const rel = (index) => ({ kind: 'rel', index });
export const variable = (name) => ({ kind: 'var', name });
export const constant = (name) => ({ kind: 'const', name });
export const ind = (name) => ({ kind: 'ind', name });
export const construct = (name) => ({ kind: 'construct', name });
export const app = (head, ...args) => ({ kind: 'app', head, args });
export const prod = (name, type, body) => ({ kind: 'prod', name, type, body });
export const lambda = (name, type, body) => ({ kind: 'lambda', name, type, body });

export const nat = ind('Coq.Init.Datatypes.nat');
export const zero = construct('Coq.Init.Datatypes.O');
export const successor = (term) => app(construct('Coq.Init.Datatypes.S'), term);
export const equal = (a, b, type = nat) => app(ind('Coq.Init.Logic.eq'), type, a, b);

export const DEPTH = 100_000;

export function nested(wrap, innermost) {
  let term = innermost;
  for (let level = 0; level < DEPTH; level++) term = wrap(term);
  return term;
}
