/** Coq's kernel terms, in one shape for every version. docs/terms.md explains each kind. */

export const SORTS = ['SProp', 'Prop', 'Set', 'Type'] as const;
export const CAST_METHODS = ['default', 'vm', 'native'] as const;

/** The name of a bound variable. Null stands for `_`. */
export type Binder = string | null;

export type Leaf =
  /** A bound variable: 1 is the nearest binder. */
  | { kind: 'rel'; index: number }
  /** A hypothesis or a section's variable. */
  | { kind: 'var'; name: string }
  /** A global, by its fully qualified name. */
  | { kind: 'const' | 'ind' | 'construct'; name: string }
  | { kind: 'sort'; sort: (typeof SORTS)[number] }
  | { kind: 'meta'; id: number }
  /** Numbers are text, since JSON has neither 63-bit integers nor `nan`. */
  | { kind: 'int' | 'float' | 'string'; value: string }
  /** A node that coqtainer does not know, as the prover wrote it. */
  | { kind: 'opaque'; text: string };

export interface Application<T> {
  kind: 'app';
  head: T;
  args: T[];
}

export interface Abstraction<T> {
  kind: 'prod' | 'lambda';
  name: Binder;
  type: T;
  body: T;
}

export interface LetIn<T> {
  kind: 'let';
  name: Binder;
  value: T;
  type: T;
  body: T;
}

export interface Case<T> {
  kind: 'case';
  inductive: string;
  scrutinee: T;
  /** The return type, under the inductive's indices and then the scrutinee. */
  motive: { binders: Binder[]; body: T };
  /** One for each constructor, whose full name is `name`. Binders are outermost first. */
  branches: { name: string; binders: Binder[]; body: T }[];
}

export interface Recursion<T> {
  kind: 'fix' | 'cofix';
  /** Which of the functions this term is, from 0. */
  selected: number;
  /**
   * Every function's name is bound in every body. `decreasing` counts from 0, and is null in a
   * `cofix`.
   */
  functions: { name: Binder; decreasing: number | null; type: T; body: T }[];
}

export interface Projection<T> {
  kind: 'proj';
  name: string;
  record: T;
}

export interface Cast<T> {
  kind: 'cast';
  method: (typeof CAST_METHODS)[number];
  value: T;
  type: T;
}

export interface Evar<T> {
  kind: 'evar';
  id: number;
  /** The term substituted for each hypothesis, oldest first. Null is the hypothesis itself. */
  args: (T | null)[];
}

export interface PrimitiveArray<T> {
  kind: 'array';
  items: T[];
  default: T;
  type: T;
}

/** One level of a term, with a `T` in the place of each subterm. */
export type Node<T> =
  | Leaf
  | Application<T>
  | Abstraction<T>
  | LetIn<T>
  | Case<T>
  | Recursion<T>
  | Projection<T>
  | Cast<T>
  | Evar<T>
  | PrimitiveArray<T>;

/** `Node<Term>`, spelled out since TypeScript rejects that alias. Equal subterms may be shared. */
export type Term =
  | Leaf
  | Application<Term>
  | Abstraction<Term>
  | LetIn<Term>
  | Case<Term>
  | Recursion<Term>
  | Projection<Term>
  | Cast<Term>
  | Evar<Term>
  | PrimitiveArray<Term>;

/** Normalizes the spelling of a float that OCaml or Coq wrote. */
export function floatText(written: string): string {
  if (/inf/i.test(written)) return /^(-|neg)/.test(written) ? '-Infinity' : 'Infinity';
  const value = Number(written);
  return Object.is(value, -0) ? '-0' : String(value);
}
