/** Chooses names for a readable term, so that no two things in one scope are called the same. */
import type { Binder, Term } from '../../model/term.js';
import { foldTerm } from '../walk.js';

export interface BoundVariable {
  readonly wanted: Binder;
  /** An anonymous variable gets a name only when it is used. */
  name: string | undefined;
  isUsed: boolean;
}

/** Our own operators that are also valid Coq names, and that no variable may be given. */
const RESERVED_WORDS = ['mod', 'pair', 'array', 'opaque'];

export class Naming {
  private readonly shortNames = new Map<string, string>();
  private readonly taken = new Set<string>();
  private readonly bound: BoundVariable[] = [];
  /** How many variables in scope wanted each name, so that the search for a free one is short. */
  private readonly rivals = new Map<Binder, number>();

  constructor(term: Term) {
    const globals = new Set<string>();
    foldTerm(term, (node) => {
      if (node.kind === 'var') this.taken.add(node.name);
      if (['const', 'ind', 'construct', 'proj'].includes(node.kind) && 'name' in node)
        globals.add(node.name ?? '');
      if (node.kind === 'case') for (const { name } of node.branches) globals.add(name);
    });
    this.shorten(globals);
    for (const word of RESERVED_WORDS) this.taken.add(word);
  }

  /** The shortest suffix of a full name that distinguishes it from the term's other names. */
  global(name: string): string {
    return this.shortNames.get(name) ?? name;
  }

  variable(index: number): string {
    const variable = this.bound.at(-index);
    if (!variable) return `#${index - this.bound.length}`;
    variable.isUsed = true;
    return (variable.name ??= this.fresh(variable.wanted));
  }

  bind(binders: Binder[]): BoundVariable[] {
    return binders.map((wanted) => {
      const name = wanted === null ? undefined : this.fresh(wanted);
      const variable = { wanted, name, isUsed: false };
      this.bound.push(variable);
      return variable;
    });
  }

  release(variables: BoundVariable[]): void {
    this.bound.length -= variables.length;
    for (const { wanted, name } of variables) {
      if (name === undefined) continue;
      this.taken.delete(name);
      this.rivals.set(wanted, (this.rivals.get(wanted) ?? 1) - 1);
    }
  }

  /** `x`, `x0`, `x1`..., as Coq does it. */
  private fresh(wanted: Binder): string {
    const rivals = this.rivals.get(wanted) ?? 0;
    this.rivals.set(wanted, rivals + 1);
    for (let suffix = rivals - 1; ; suffix++) {
      const name = `${wanted ?? 'x'}${suffix < 0 ? '' : suffix}`;
      if (this.taken.has(name)) continue;
      this.taken.add(name);
      return name;
    }
  }

  private shorten(globals: Set<string>): void {
    const endingsOf = (name: string) =>
      name.split('.').map((_, i, parts) => parts.slice(-1 - i).join('.'));
    const uses = new Map([...this.taken].map((name) => [name, 1]));
    for (const ending of [...globals].flatMap(endingsOf))
      uses.set(ending, (uses.get(ending) ?? 0) + 1);
    for (const name of globals) {
      const short = endingsOf(name).find((ending) => uses.get(ending) === 1) ?? name;
      this.shortNames.set(name, short);
      this.taken.add(short);
    }
  }
}
