/** Reads the exact form back into the term that it came from. */
import { CoqtainerError } from '../../model/errors.js';
import {
  type Case,
  CAST_METHODS,
  type Leaf,
  type Recursion,
  SORTS,
  type Term,
} from '../../model/term.js';
import { each, type Recursive, type Step, unwind } from '../recursion.js';
import { binderOf, readWord, type Word } from './exact-words.js';
import { delimitersOf, type LayoutOptions } from './layout.js';

interface Phrase extends Word {
  /** The word as it was written, and its place among the words, from 1. */
  text: string;
  place: number;
  operands: Phrase[];
}

/** `options` are those that the text was written with. */
export function parseExactPolish(text: string, options: LayoutOptions = {}): Term {
  return unwind(new ExactParser().term(intoPhrases(text, options)));
}

/** Delimiters are dropped, since each word carries its arity. */
function intoPhrases(text: string, options: LayoutOptions): Phrase {
  const words = delimitersOf(options)
    .filter((delimiter) => delimiter.trim() !== '')
    .sort((a, b) => b.length - a.length)
    .reduce((rest, delimiter) => rest.replaceAll(delimiter.trim(), ' '), text)
    .split(/\s+/)
    .filter((each) => each !== '')
    .map((written, i): Phrase => ({
      ...readWord(written),
      text: written,
      place: i + 1,
      operands: [],
    }));

  const done: Phrase[] = [];
  for (const phrase of options.reverse ? words : words.toReversed()) {
    if (!isDecodable(phrase.text)) throw malformed(phrase, 'has a bad % escape');
    if (phrase.arity > done.length) throw malformed(phrase, 'lacks operands');
    phrase.operands = done.splice(done.length - phrase.arity);
    if (!options.reverse) phrase.operands.reverse();
    done.push(phrase);
  }
  const [root, stray] = options.reverse ? done : done.reverse();
  if (stray) throw malformed(stray, 'belongs to no operator');
  if (!root) throw malformed({ text: '', place: 1 }, 'is missing');
  return root;
}

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

class ExactParser {
  /** For each label in scope, how many binders stand outside it. */
  private readonly depths = new Map<string, number>();
  private depth = 0;

  *term(phrase: Phrase): Recursive<Term> {
    const { kind, operands } = phrase;
    const at = (index: number) => operandOf(phrase, index);
    switch (kind) {
      case 'app':
        return { kind, head: yield this.term(at(0)), args: yield* this.all(operands.slice(1)) };
      case 'prod':
      case 'lambda': {
        expect(phrase, kind, 2);
        const name = binderOf(fieldOf(phrase));
        return {
          kind,
          name,
          type: yield this.term(at(0)),
          body: yield this.under([fieldOf(phrase)], at(1)),
        };
      }
      case 'let':
        expect(phrase, kind, 3);
        return {
          kind,
          name: binderOf(fieldOf(phrase)),
          value: yield this.term(at(0)),
          type: yield this.term(at(1)),
          body: yield this.under([fieldOf(phrase)], at(2)),
        };
      case 'case':
        return yield* this.match(phrase);
      case 'fix':
      case 'cofix':
        return yield* this.recursion(kind, phrase);
      case 'proj':
        expect(phrase, kind, 1);
        return { kind, name: textOf(phrase), record: yield this.term(at(0)) };
      case 'cast': {
        expect(phrase, kind, 2);
        const method = oneOf(phrase, CAST_METHODS);
        return { kind, method, value: yield this.term(at(0)), type: yield this.term(at(1)) };
      }
      case 'evar': {
        const args: (Term | null)[] = [];
        for (const arg of operands) args.push(arg.text === 'same' ? null : yield this.term(arg));
        return { kind, id: numberOf(phrase), args };
      }
      case 'array': {
        const items = yield* this.all(operands.slice(0, -2));
        return { kind, items, default: yield this.term(at(-2)), type: yield this.term(at(-1)) };
      }
      default: {
        const head = this.leaf(phrase);
        return operands.length > 0 ? { kind: 'app', head, args: yield* this.all(operands) } : head;
      }
    }
  }

  private leaf(phrase: Phrase): Leaf {
    const { kind } = phrase;
    switch (kind) {
      case 'rel': {
        const outside = this.depths.get(fieldOf(phrase));
        if (outside === undefined) throw malformed(phrase, 'is not bound');
        return { kind, index: this.depth - outside };
      }
      case 'free':
        if (numberOf(phrase) < 1) throw malformed(phrase, 'should count from 1');
        return { kind: 'rel', index: this.depth + numberOf(phrase) };
      case 'var':
      case 'const':
      case 'ind':
      case 'construct':
        return { kind, name: textOf(phrase) };
      case 'int':
      case 'float':
      case 'string':
        return { kind, value: textOf(phrase) };
      case 'sort':
        return { kind, sort: oneOf(phrase, SORTS) };
      case 'meta':
        return { kind, id: numberOf(phrase) };
      case 'opaque':
        return { kind, text: textOf(phrase) };
      default:
        throw malformed(phrase, 'is of no known kind');
    }
  }

  private all(phrases: Phrase[]): Step<Term, Term[]> {
    return each(phrases, (phrase) => this.term(phrase));
  }

  private *under(labels: string[], phrase: Phrase): Recursive<Term> {
    for (const label of labels) {
      if (this.depths.has(label)) throw malformed(phrase, `is under two binders called ${label}`);
      this.depths.set(label, this.depth++);
    }
    const body = yield this.term(phrase);
    for (const label of labels) this.depths.delete(label);
    this.depth -= labels.length;
    return body;
  }

  private *scope(labels: string[], phrase: Phrase): Step<Term, Case<Term>['motive']> {
    return { binders: labels.map(binderOf), body: yield this.under(labels, operandOf(phrase, 0)) };
  }

  private *match(phrase: Phrase): Recursive<Term> {
    const scrutinee = yield this.term(operandOf(phrase, 0));
    const returned = expect(operandOf(phrase, 1), 'return', 1);
    const motive = yield* this.scope(returned.fields, returned);
    const branches: Case<Term>['branches'] = [];
    for (const branch of phrase.operands.slice(2)) {
      const name = textOf(expect(branch, 'branch', 1));
      branches.push({ name, ...(yield* this.scope(branch.fields.slice(1), branch)) });
    }
    return { kind: 'case', inductive: textOf(phrase), scrutinee, motive, branches };
  }

  private *recursion(kind: 'fix' | 'cofix', phrase: Phrase): Recursive<Term> {
    const labels = phrase.operands.map((each) => fieldOf(expect(each, 'function', 2)));
    const functions: Recursion<Term>['functions'] = [];
    for (const one of phrase.operands) {
      functions.push({
        name: binderOf(fieldOf(one)),
        decreasing: one.fields.length > 1 ? numberOf(one, 1) : null,
        type: yield this.term(operandOf(one, 0)),
        body: yield this.under(labels, operandOf(one, 1)),
      });
    }
    return { kind, selected: numberOf(phrase), functions };
  }
}

function expect(phrase: Phrase, kind: string, arity: number): Phrase {
  if (phrase.kind === kind && phrase.arity === arity) return phrase;
  throw malformed(phrase, `should be ${kind}/${arity}`);
}

function operandOf(phrase: Phrase, index: number): Phrase {
  const operand = phrase.operands.at(index);
  if (!operand) throw malformed(phrase, 'lacks operands');
  return operand;
}

function fieldOf(phrase: Phrase, index = 0): string {
  const field = phrase.fields[index];
  if (field === undefined) throw malformed(phrase, 'lacks a field');
  return field;
}

function textOf(phrase: Phrase): string {
  return decodeURIComponent(fieldOf(phrase));
}

function numberOf(phrase: Phrase, index = 0): number {
  const field = fieldOf(phrase, index);
  if (!/^-?\d+$/.test(field)) throw malformed(phrase, 'should hold a number');
  return Number(field);
}

function oneOf<T extends string>(phrase: Phrase, choices: readonly T[]): T {
  const choice = choices.find((each) => each === fieldOf(phrase));
  if (!choice) throw malformed(phrase, `should name one of ${choices.join(', ')}`);
  return choice;
}

function malformed({ text, place }: Pick<Phrase, 'text' | 'place'>, problem: string): Error {
  return new CoqtainerError('bad-term', `Word ${place}, "${text}", ${problem}.`, {
    hint: 'Only text in the exact form can be read back, with the options that wrote it.',
  });
}
