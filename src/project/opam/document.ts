/** An opam file that can be edited. An edit touches as little text as it can, and drops no comment. */
import { isDeepStrictEqual } from 'node:util';

import { CoqtainerError } from '../../model/errors.js';
import type { Span } from '../../model/records.js';
import {
  type FieldJson,
  type FieldsJson,
  fieldsToJson,
  isSection,
  keyOf,
  valueFromJson,
} from './json.js';
import { commentsIn, OpamSyntaxError } from './lexer.js';
import { type Item, parseOpamWithSpans, type Spans, type Value } from './parser.js';
import { layOut } from './printer.js';

export class OpamDocument {
  readonly items: Item[];
  private readonly spans: Spans;

  constructor(readonly text = '') {
    ({ items: this.items, spans: this.spans } = parseOpamWithSpans(text));
  }

  get fields(): FieldsJson {
    return fieldsToJson(this.items);
  }

  lineOf(part: Item | Value): number {
    return this.text.slice(0, this.spanOf(part).start).split('\n').length;
  }

  /** Sets a field or a section, or removes it if `json` is undefined. */
  with(key: string, json: FieldJson | undefined): OpamDocument {
    return this.edit([], key, json);
  }

  /** Edits the document to have exactly these fields. */
  withOnly(fields: FieldsJson): OpamDocument {
    return this.editAll([], fields);
  }

  private editAll(sections: string[], fields: FieldsJson): OpamDocument {
    const wanted = new Map(Object.entries(fields));
    const keys = new Set([...this.within(sections).items.map(keyOf), ...wanted.keys()]);
    return [...keys].reduce<OpamDocument>(
      (document, key) => document.edit(sections, key, wanted.get(key)),
      this,
    );
  }

  private edit(sections: string[], key: string, json: FieldJson | undefined): OpamDocument {
    const { items, end } = this.within(sections);
    const item = items.find((each) => keyOf(each) === key);
    const indent = '  '.repeat(sections.length);
    if (!item) {
      if (json === undefined) return this;
      const before = this.text.slice(0, end).replace(/[ \t]*$/, '');
      const gap = before === '' || before.endsWith('\n') ? '' : '\n';
      return new OpamDocument(before + gap + printItem(key, json, indent) + this.text.slice(end));
    }
    if (item.type === 'section' && isSection(json))
      return this.editAll([...sections, key], json.section);
    if (item.type === 'field' && json !== undefined && !isSection(json))
      return this.replaceValue(item, valueFromJson(json), indent);
    const text = json === undefined ? '' : printItem(key, json, indent).trim();
    return this.splice(item, this.spanOf(item), text);
  }

  private replaceValue(field: Item & { type: 'field' }, value: Value, indent: string) {
    const old = field.value;
    if (isDeepStrictEqual(old, value)) return this;
    const whole = this.spanOf(old);
    const [olds, news] = [old, value].map((each) => (each.type === 'list' ? each.items : []));
    const { dropped, added, next, keepsAny } = difference(olds ?? [], news ?? []);
    if (!keepsAny) return this.splice(field, whole, layOut(value, indent));

    const gap = this.text.slice(whole.start, whole.end).includes('\n') ? `\n${indent}  ` : ' ';
    const text = added.map((item) => layOut(item, `${indent}  `)).join(gap);
    const [first, last] = [dropped[0], dropped.at(-1)];
    if (first && last)
      return this.splice(field, { ...this.spanOf(first), end: this.spanOf(last).end }, text);
    // Append after any comment on the last item, so that the comment stays on that item's line.
    const at = next ? this.spanOf(next).start : this.text.slice(0, whole.end - 1).trimEnd().length;
    return this.splice(field, { start: at, end: at }, next ? text + gap : gap + text);
  }

  /** Replaces a span. Any comments in the replaced text are moved to before `owner`. */
  private splice(owner: Item, { start, end }: Span, replacement: string): OpamDocument {
    const { text } = this;
    const ownerStart = this.spanOf(owner).start;
    const rescued = commentsIn(text.slice(start, end)).map((comment) => `${comment}\n`);
    const before = text.slice(0, ownerStart) + rescued.join('') + text.slice(ownerStart, start);
    const after = text.slice(end);
    const emptiesLine = replacement === '' && /(^|\n)[ \t]*$/.test(before) && /^ *\n/.test(after);
    if (emptiesLine)
      return new OpamDocument(before.replace(/[ \t]*$/, '') + after.replace(/^ *\n/, ''));
    // Neighbours that touched the old text must not merge with the new.
    const left = /[\w"]$/.test(before) || /\w:$/.test(before) ? ' ' : '';
    const right = /^[\w"-]/.test(after) && replacement !== '' && end > start ? ' ' : '';
    const needsLeft = !/^\s/.test(replacement);
    return new OpamDocument(before + (needsLeft ? left : '') + replacement + right + after);
  }

  /** The items of a nested section, and where another would go. */
  private within(sections: string[]): { items: Item[]; end: number } {
    let place = { items: this.items, end: this.text.length };
    for (const key of sections) {
      const section = place.items.find((each) => keyOf(each) === key);
      if (section?.type === 'section')
        place = { items: section.items, end: this.spanOf(section).end - 1 };
    }
    return place;
  }

  private spanOf(part: Item | Value): Span {
    return this.spans.get(part) ?? { start: 0, end: 0 };
  }
}

/** Turns a syntax error in `read` into one that names the file and the place. */
export function withFileInErrors<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof OpamSyntaxError)) throw error;
    const place = `${file}, line ${error.line}, column ${error.column}`;
    throw new CoqtainerError('bad-opam-file', `${place}: ${error.message}.`, {
      hint: 'Fix the file; `opam lint` checks it.',
      cause: error,
    });
  }
}

function printItem(key: string, json: FieldJson, indent: string): string {
  if (!isSection(json)) return `${indent}${key}: ${layOut(valueFromJson(json), indent)}\n`;
  const inner = Object.entries(json.section).map((each) => printItem(...each, `${indent}  `));
  return `${indent}${key} {\n${inner.join('')}${indent}}\n`;
}

/**
 * What differs between two lists once their common prefix and suffix are removed. `next` is the
 * first old item of the suffix.
 */
function difference(olds: Value[], news: Value[]) {
  const shortest = Math.min(olds.length, news.length);
  let [head, tail] = [0, 0];
  while (head < shortest && isDeepStrictEqual(olds[head], news[head])) head++;
  while (head + tail < shortest && isDeepStrictEqual(olds.at(-1 - tail), news.at(-1 - tail)))
    tail++;
  return {
    dropped: olds.slice(head, olds.length - tail),
    added: news.slice(head, news.length - tail),
    next: olds[olds.length - tail],
    keepsAny: head + tail > 0,
  };
}
