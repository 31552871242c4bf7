/** The lossless form of a term. `parse-exact.ts` reads it back. */
import type { Binder, Case, Leaf, Recursion, Term } from '../../model/term.js';
import { each, type Recursive, type Step, unwind } from '../recursion.js';
import { binderLabel, escapeField, word } from './exact-words.js';
import type { Operation } from './layout.js';

export function exact(term: Term): Operation {
  return unwind(new ExactWriter().of(term));
}

class ExactWriter {
  /** The labels of the variables in scope, the innermost last. */
  private readonly labels: string[] = [];
  private readonly bindersPerName = new Map<Binder, number>();

  *of(term: Term): Recursive<Operation> {
    switch (term.kind) {
      case 'app': {
        const { head, args } = term;
        const operands = yield* this.all(args);
        return isName(head) && args.length > 0
          ? this.leaf(head, operands)
          : word('app', [], [yield this.of(head), ...operands]);
      }
      case 'prod':
      case 'lambda':
      case 'let': {
        const outside = yield* this.all(
          term.kind === 'let' ? [term.value, term.type] : [term.type],
        );
        const { labels, bodies } = yield* this.under([term.name], [term.body]);
        return word(term.kind, labels, [...outside, ...bodies]);
      }
      case 'case':
        return yield* this.match(term);
      case 'fix':
      case 'cofix':
        return yield* this.recursion(term);
      case 'proj':
        return word('proj', [escapeField(term.name)], [yield this.of(term.record)]);
      case 'cast':
        return word('cast', [term.method], yield* this.all([term.value, term.type]));
      case 'evar': {
        const args: Operation[] = [];
        for (const arg of term.args) args.push(arg ? yield this.of(arg) : word('same', []));
        return word('evar', [term.id], args);
      }
      case 'array':
        return word('array', [], yield* this.all([...term.items, term.default, term.type]));
      default:
        return this.leaf(term, []);
    }
  }

  private leaf(term: Leaf, operands: Operation[]): Operation {
    const only = (field: string | number) =>
      word(term.kind, [escapeField(String(field))], operands);
    switch (term.kind) {
      case 'rel': {
        const label = this.labels.at(-term.index);
        return label === undefined
          ? word('free', [term.index - this.labels.length], operands)
          : word('rel', [label], operands);
      }
      case 'sort':
        return only(term.sort);
      case 'meta':
        return only(term.id);
      case 'opaque':
        return only(term.text);
      default:
        return only('name' in term ? term.name : term.value);
    }
  }

  private all(terms: Term[]): Step<Operation, Operation[]> {
    return each(terms, (term) => this.of(term));
  }

  private *under(
    binders: Binder[],
    terms: Term[],
  ): Step<Operation, { labels: string[]; bodies: Operation[] }> {
    for (const binder of binders) {
      const shadowed = this.bindersPerName.get(binder) ?? 0;
      this.bindersPerName.set(binder, shadowed + 1);
      this.labels.push(binderLabel(binder, shadowed));
    }
    const bodies = yield* this.all(terms);
    for (const binder of binders)
      this.bindersPerName.set(binder, (this.bindersPerName.get(binder) ?? 1) - 1);
    return { labels: this.labels.splice(this.labels.length - binders.length), bodies };
  }

  private *match({ inductive, scrutinee, motive, branches }: Case<Term>): Recursive<Operation> {
    const operands = [yield this.of(scrutinee)];
    const returned = yield* this.under(motive.binders, [motive.body]);
    operands.push(word('return', returned.labels, returned.bodies));
    for (const { name, binders, body } of branches) {
      const { labels, bodies } = yield* this.under(binders, [body]);
      operands.push(word('branch', [escapeField(name), ...labels], bodies));
    }
    return word('case', [escapeField(inductive)], operands);
  }

  private *recursion({ kind, selected, functions }: Recursion<Term>): Recursive<Operation> {
    const types = yield* this.all(functions.map(({ type }) => type));
    const { labels, bodies } = yield* this.under(
      functions.map(({ name }) => name),
      functions.map(({ body }) => body),
    );
    const operands = functions.map(({ decreasing }, i) =>
      word(
        'function',
        [labels[i] ?? [], decreasing ?? []].flat(),
        [types[i] ?? [], bodies[i] ?? []].flat(),
      ),
    );
    return word(kind, [selected], operands);
  }
}

function isName(term: Term): term is Leaf {
  return ['rel', 'var', 'const', 'ind', 'construct'].includes(term.kind);
}
