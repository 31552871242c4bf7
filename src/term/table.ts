/** Terms as a list of distinct nodes, each naming its subterms by their earlier positions. */
import type { Node, Term } from '../model/term.js';
import { foldTerm, mapNode } from './walk.js';

export type TermTable = Node<number>[];

export class TermTableBuilder {
  readonly nodes: TermTable = [];
  private readonly byContent = new Map<string, number>();
  private readonly byIdentity = new Map<Term, number>();

  add(term: Term): number {
    return foldTerm(term, (node) => this.intern(node), this.byIdentity);
  }

  /** Adds a node whose subterms are in the table already. */
  intern(node: Node<number>): number {
    const key = JSON.stringify(node);
    let position = this.byContent.get(key);
    if (position === undefined) this.byContent.set(key, (position = this.nodes.push(node) - 1));
    return position;
  }
}

/** Rebuilds terms from a table, which may arrive in parts. Equal subterms are shared. */
export class TermTableReader {
  private readonly terms: Term[] = [];

  append(nodes: TermTable): this {
    for (const node of nodes) this.terms.push(mapNode(node, this.at));
    return this;
  }

  readonly at = (position: number): Term => {
    const term = this.terms[position];
    if (!term) throw new RangeError(`The table of terms has no node ${position}.`);
    return term;
  };
}
