/** A term as people write it: short names, symbols and numerals, and no implied types. */
import type { Abstraction, Application, Binder, Case, Recursion, Term } from '../../model/term.js';
import { each, type Recursive, type Step, unwind } from '../recursion.js';
import { type Operation, operation } from './layout.js';
import { type BoundVariable, Naming } from './naming.js';
import { numeralFor, operatorFor, withinStandardLibrary } from './operators.js';

export function readable(term: Term): Operation {
  return unwind(new ReadableWriter(new Naming(term)).of(term));
}

/** Quotes a text as a single word, by escaping its whitespace too. */
export function quoted(text: string): string {
  const escape = (blank: string) => `\\u${blank.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/\s/g, escape);
}

const nameOf = ({ name }: BoundVariable) => operation(name ?? '_');

/** Omitted subterms are still visited, since a variable that occurs only there counts as used. */
class ReadableWriter {
  constructor(private readonly naming: Naming) {}

  *of(term: Term): Recursive<Operation> {
    switch (term.kind) {
      case 'rel':
        return operation(this.naming.variable(term.index));
      case 'var':
        return operation(term.name);
      case 'const':
      case 'ind':
      case 'construct':
        return this.global(term.name, []);
      case 'sort':
        return operation(term.sort);
      case 'meta':
        return operation(`?M${term.id}`);
      case 'int':
      case 'float':
        return operation(term.value);
      case 'string':
        return operation(quoted(term.value));
      case 'opaque':
        return operation('opaque', [operation(quoted(term.text))]);
      case 'app':
        return yield* this.application(term);
      case 'prod':
      case 'lambda':
        return yield* this.abstraction(term);
      case 'let': {
        const typeAndValue = yield* this.all([term.type, term.value]);
        const { variables, body } = yield* this.under([term.name], term.body);
        return operation('let', [...variables.map(nameOf), ...typeAndValue, body]);
      }
      case 'case':
        return yield* this.match(term);
      case 'fix':
      case 'cofix':
        return yield* this.recursion(term);
      case 'proj':
        return operation(`.${this.naming.global(term.name)}`, [yield this.of(term.record)]);
      case 'cast':
        return operation(':', yield* this.all([term.value, term.type]));
      case 'evar':
        yield* this.all(term.args.filter((arg) => arg !== null));
        return operation(`?${term.id}`);
      case 'array':
        yield this.of(term.type);
        return operation('array', yield* this.all([...term.items, term.default]));
    }
  }

  private all(terms: Term[]): Step<Operation, Operation[]> {
    return each(terms, (term) => this.of(term));
  }

  private *under(
    binders: Binder[],
    term: Term,
  ): Step<Operation, { variables: BoundVariable[]; body: Operation }> {
    const variables = this.naming.bind(binders);
    const body = yield this.of(term);
    this.naming.release(variables);
    return { variables, body };
  }

  private global(name: string, operands: Operation[]): Operation {
    const numeral = numeralFor(
      name,
      operands.map(({ operator }) => operator),
    );
    if (numeral !== undefined) return operation(numeral);

    const [first, second] = operands;
    const standard = withinStandardLibrary(name);
    if (standard === 'Init.Logic.not' && first?.operator === '=' && !second)
      return operation('<>', first.operands);
    if (standard === 'Init.Logic.ex' && second?.operator === 'fun' && operands.length === 2)
      return operation('exists', second.operands);

    const operator = operatorFor(name);
    return operator?.arity === operands.length
      ? operation(operator.symbol, operands.slice(operator.implicit))
      : operation(this.naming.global(name), operands);
  }

  private *application({ head, args }: Application<Term>): Recursive<Operation> {
    const operands = yield* this.all(args);
    if (head.kind === 'const' || head.kind === 'ind' || head.kind === 'construct')
      return this.global(head.name, operands);
    const applied = yield this.of(head);
    return applied.operands.length === 0
      ? operation(String(applied.operator), operands)
      : operation('@', [applied, ...operands]);
  }

  private *abstraction({ kind, name, type, body: inner }: Abstraction<Term>): Recursive<Operation> {
    const domain = yield this.of(type);
    const { variables, body } = yield* this.under([name], inner);
    if (kind === 'prod' && !variables[0]?.isUsed) return operation('->', [domain, body]);
    return operation(kind === 'prod' ? 'forall' : 'fun', [...variables.map(nameOf), domain, body]);
  }

  private *match({ scrutinee, motive, branches }: Case<Term>): Recursive<Operation> {
    const operands = [yield this.of(scrutinee)];
    yield* this.under(motive.binders, motive.body);
    for (const branch of branches) {
      const { variables, body } = yield* this.under(branch.binders, branch.body);
      const pattern = operation(this.naming.global(branch.name), variables.map(nameOf));
      operands.push(operation('=>', [pattern, body]));
    }
    return operation('match', operands);
  }

  private *recursion({ kind, selected, functions }: Recursion<Term>): Recursive<Operation> {
    const types = yield* this.all(functions.map(({ type }) => type));
    const variables = this.naming.bind(functions.map(({ name }) => name));
    // The name must be there for `for`, even if no body uses it.
    const chosen = operation(this.naming.variable(functions.length - selected));
    const bodies = yield* this.all(functions.map(({ body }) => body));
    this.naming.release(variables);

    const definitions = variables.map((variable, i) =>
      operation(kind, [nameOf(variable), types[i] ?? [], bodies[i] ?? []].flat()),
    );
    const [first, second] = definitions;
    return first && !second ? first : operation('for', [chosen, ...definitions]);
  }
}
