/** Term traversals that do not recurse, since terms can be deeper than the stack. */
import type { Binder, Node, Term } from '../model/term.js';
import { each, type Recursive, unwind } from './recursion.js';

const NONE: Binder[] = [];

/**
 * The same node with each subterm converted, in the order of the fields. `binders` are the
 * variables that the node binds in that subterm, outermost first.
 */
export function mapNode<A, B>(node: Node<A>, convert: (child: A, binders: Binder[]) => B): Node<B> {
  const free = (child: A) => convert(child, NONE);
  switch (node.kind) {
    case 'app':
      return { ...node, head: free(node.head), args: node.args.map(free) };
    case 'prod':
    case 'lambda':
      return { ...node, type: free(node.type), body: convert(node.body, [node.name]) };
    case 'let': {
      const { value, type, body, name } = node;
      return { ...node, value: free(value), type: free(type), body: convert(body, [name]) };
    }
    case 'case': {
      const { scrutinee, motive, branches } = node;
      return {
        ...node,
        scrutinee: free(scrutinee),
        motive: { ...motive, body: convert(motive.body, motive.binders) },
        branches: branches.map((each) => ({ ...each, body: convert(each.body, each.binders) })),
      };
    }
    case 'fix':
    case 'cofix': {
      const names = node.functions.map(({ name }) => name);
      const functions = node.functions.map((each) => ({
        ...each,
        type: free(each.type),
        body: convert(each.body, names),
      }));
      return { ...node, functions };
    }
    case 'proj':
      return { ...node, record: free(node.record) };
    case 'cast':
      return { ...node, value: free(node.value), type: free(node.type) };
    case 'evar':
      return { ...node, args: node.args.map((arg) => (arg === null ? null : free(arg))) };
    case 'array': {
      const items = node.items.map(free);
      return { ...node, items, default: free(node.default), type: free(node.type) };
    }
    default:
      return node;
  }
}

/** Returns the direct children of a term's node. */
export function childrenOf<T>(node: Node<T>): T[] {
  const children: T[] = [];
  mapNode(node, (child) => children.push(child));
  return children;
}

/**
 * Works out a value for a term from those of its subterms. A shared subterm is visited once, also
 * across calls that pass the same `known`.
 */
export function foldTerm<R>(
  root: Term,
  combine: (node: Node<R>, term: Term) => R,
  known = new Map<Term, R>(),
): R {
  const pending = [root];
  for (let term; (term = pending.at(-1));) {
    const missing = known.has(term) ? [] : childrenOf(term).filter((child) => !known.has(child));
    for (const child of missing.reverse()) pending.push(child);
    if (missing.length > 0) continue;
    pending.pop();
    if (known.has(term)) continue;
    const node = mapNode(term, (child) => known.get(child) as R);
    known.set(term, combine(node, term));
  }
  return known.get(root) as R;
}

/** The same term under one more binder. */
export function lift(root: Term): Term {
  function* lifted(term: Term, depth: number): Recursive<Term> {
    if (term.kind === 'rel') return term.index > depth ? { ...term, index: term.index + 1 } : term;
    const calls: Recursive<Term>[] = [];
    const numbered = mapNode(
      term,
      (child, binders) => calls.push(lifted(child, depth + binders.length)) - 1,
    );
    const children = yield* each(calls, (call) => call);
    return mapNode(numbered, (position) => children[position] ?? term);
  }
  return unwind(lifted(root, 0));
}
