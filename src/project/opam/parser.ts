/** The syntax of opam files, with no regard to what the fields mean. */
import { describeLimit, getLimit } from '../../host/limits.js';
import type { Span } from '../../model/records.js';
import { OpamSyntaxError, type Token, tokenize } from './lexer.js';

const RELATIONS = ['=', '!=', '<', '<=', '>', '>='] as const;
const UPDATES = ['+=', '=+', ':=', '=:', '=+='] as const;
export type Relation = (typeof RELATIONS)[number];

export type Value =
  | { type: 'bool'; value: boolean }
  | { type: 'int'; value: number }
  | { type: 'string'; value: string }
  | { type: 'variable'; name: string }
  | { type: 'list' | 'group'; items: Value[] }
  /** `value { options }` */
  | { type: 'filtered'; value: Value; options: Value[] }
  /** `>= "8.18"`, which bounds the version of the package that it follows. */
  | { type: 'bound'; relation: Relation; version: Value }
  | { type: 'comparison'; relation: Relation; left: Value; right: Value }
  | { type: 'update'; operator: (typeof UPDATES)[number]; left: Value; right: Value }
  | { type: 'and' | 'or'; left: Value; right: Value }
  | { type: 'not' | 'defined'; operand: Value };

export type Item =
  | { type: 'field'; name: string; value: Value }
  | { type: 'section'; name: string; label: string | undefined; items: Item[] };

/** Where each item, each field's value and each member of a list is, by code unit. */
export type Spans = ReadonlyMap<Item | Value, Span>;

export function parseOpam(text: string): Item[] {
  return new Parser(text).file();
}

export function parseOpamWithSpans(text: string): { items: Item[]; spans: Spans } {
  const parser = new Parser(text);
  return { items: parser.file(), spans: parser.spans };
}

/** Parses a single value, as it would follow the colon of a field. */
export function parseValue(text: string): Value {
  return new Parser(text).loneValue();
}

/** The items of a field that holds a list. A list of one may omit its brackets. */
export function itemsOf(value: Value | undefined): Value[] {
  if (!value) return [];
  return value.type === 'list' ? value.items : [value];
}

function partsOf(value: Value): Value[] {
  if (value.type === 'filtered') return [value.value, ...value.options];
  if ('left' in value) return [value.left, value.right];
  if ('operand' in value) return [value.operand];
  return 'items' in value ? value.items : [];
}

class Parser {
  readonly spans = new Map<Item | Value, Span>();
  private readonly tokens: Token[];
  private position = 0;
  private readonly maxDepth = getLimit('nesting');
  private depth = 0;

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
  }

  file(): Item[] {
    const items: Item[] = [];
    while (this.next.type !== 'end') items.push(this.placed(() => this.item()));
    return items;
  }

  loneValue(): Value {
    const value = this.wholeValue();
    if (this.next.type !== 'end') throw this.expected('nothing more');
    return value;
  }

  private item(): Item {
    if (this.next.type !== 'word') throw this.expected('the name of a field');
    const name = this.take().text;
    if (this.accept(':'))
      return { type: 'field', name, value: this.placed(() => this.wholeValue()) };
    const label = this.acceptString();
    if (!this.accept('{')) throw this.expected(`":" after ${name}`);
    return { type: 'section', name, label, items: this.until('}', () => this.item()) };
  }

  /**
   * Also limits the depth of operator chains, which this parser reads in a loop but callers recurse
   * on.
   */
  private wholeValue(): Value {
    const { offset } = this.next;
    const value = this.disjunction();
    let level = [value];
    for (let depth = 0; level.length > 0; level = level.flatMap(partsOf))
      if (++depth > this.maxDepth) throw this.tooDeep(offset);
    return value;
  }

  private nested<T>(parse: () => T): T {
    if (++this.depth > this.maxDepth) throw this.tooDeep(this.next.offset);
    const parsed = parse();
    this.depth--;
    return parsed;
  }

  private tooDeep(offset: number): OpamSyntaxError {
    const problem = `this is nested deeper than ${describeLimit('nesting')}`;
    return new OpamSyntaxError(problem, this.text, offset);
  }

  private disjunction(): Value {
    let left = this.conjunction();
    while (this.accept('|')) left = { type: 'or', left, right: this.conjunction() };
    return left;
  }

  private conjunction(): Value {
    let left = this.prefixed();
    while (this.accept('&')) left = { type: 'and', left, right: this.prefixed() };
    return left;
  }

  private prefixed(): Value {
    if (this.accept('!')) return { type: 'not', operand: this.nested(() => this.prefixed()) };
    if (this.accept('?')) return { type: 'defined', operand: this.nested(() => this.prefixed()) };
    let value = this.primary();
    while (this.accept('{')) value = { type: 'filtered', value, options: this.values('}') };
    return value;
  }

  private primary(): Value {
    if (this.accept('[')) return { type: 'list', items: this.values(']') };
    if (this.accept('(')) return { type: 'group', items: this.values(')') };
    const bound = this.accept(...RELATIONS);
    if (bound) return { type: 'bound', relation: bound, version: this.atom() };

    const left = this.atom();
    const relation = this.accept(...RELATIONS);
    if (relation) return { type: 'comparison', relation, left, right: this.atom() };
    const operator = this.accept(...UPDATES);
    return operator ? { type: 'update', operator, left, right: this.atom() } : left;
  }

  private atom(): Value {
    const string = this.acceptString();
    if (string !== undefined) return { type: 'string', value: string };
    if (this.next.type !== 'word') throw this.expected('a value');
    const { text } = this.take();
    if (text === 'true' || text === 'false') return { type: 'bool', value: text === 'true' };
    if (/^-?\d+$/.test(text)) return { type: 'int', value: Number(text) };
    return { type: 'variable', name: text };
  }

  private values(closing: string): Value[] {
    return this.until(closing, () => this.disjunction());
  }

  private until<T extends Item | Value>(closing: string, parseOne: () => T): T[] {
    const parsed: T[] = [];
    while (!this.accept(closing)) {
      if (this.next.type === 'end') throw this.expected(`"${closing}"`);
      parsed.push(this.nested(() => this.placed(parseOne)));
    }
    return parsed;
  }

  private placed<T extends Item | Value>(parse: () => T): T {
    const start = this.next.offset;
    const parsed = parse();
    this.spans.set(parsed, { start, end: this.tokens[this.position - 1]?.end ?? start });
    return parsed;
  }

  private get next(): Token {
    const end = this.text.length;
    return this.tokens[this.position] ?? { type: 'end', text: '', offset: end, end };
  }

  private take(): Token {
    const token = this.next;
    this.position++;
    return token;
  }

  private accept<T extends string>(...symbols: T[]): T | undefined {
    const { type, text } = this.next;
    const symbol = symbols.find((symbol) => type === 'symbol' && symbol === text);
    if (symbol) this.position++;
    return symbol;
  }

  private acceptString(): string | undefined {
    return this.next.type === 'string' ? this.take().text : undefined;
  }

  private expected(what: string): OpamSyntaxError {
    const { type, text, offset } = this.next;
    const found = type === 'end' ? 'the end of the file' : JSON.stringify(text);
    return new OpamSyntaxError(`expected ${what}, found ${found}`, this.text, offset);
  }
}
