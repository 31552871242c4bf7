/** The words of the exact form: `kind:field:field/arity`, with special characters as `%XX`. */
import type { Binder } from '../../model/term.js';
import { type Operation, operation } from './layout.js';

export interface Word {
  kind: string;
  fields: string[];
  arity: number;
}

const PUNCTUATION = /[^\w'.#+\-\u{a1}-\u{10ffff}]|\s/gu;

export function escapeField(text: string, unsafe = PUNCTUATION): string {
  const percent = (byte: number) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  return text.replace(unsafe, (character) => [...Buffer.from(character)].map(percent).join(''));
}

/** `fields` are escaped already. */
export function word(
  kind: string,
  fields: (string | number)[],
  operands: Operation[] = [],
): Operation {
  const arity = operands.length > 0 ? `/${operands.length}` : '';
  return operation([kind, ...fields].join(':') + arity, operands);
}

export function readWord(text: string): Word {
  const [, label = text, arity = 0] = /^(.*)\/(\d+)$/.exec(text) ?? [];
  const [kind = '', ...fields] = label.split(':');
  return { kind, fields, arity: Number(arity) };
}

/** `x`, or `x#2` under two other binders called `x`. */
export function binderLabel(binder: Binder, shadowed: number): string {
  const name =
    binder === null ? '_' : escapeField(binder).replace(/#|^_$/g, (c) => escapeField(c, /./g));
  return shadowed > 0 ? `${name}#${shadowed}` : name;
}

export function binderOf(label: string): Binder {
  const name = label.replace(/#\d+$/, '');
  return name === '_' ? null : decodeURIComponent(name);
}
