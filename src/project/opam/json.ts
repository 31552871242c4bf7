/** opam's values as JSON. What JSON has no form for, such as `"coq" {>= "8.18"}`, stays opam text. */
import { z } from 'zod';

import { type Item, parseValue, type Value } from './parser.js';
import { printString, printValue } from './printer.js';

export type ValueJson = string | number | boolean | { opam: string } | ValueJson[];
export type FieldJson = ValueJson | { section: FieldsJson };
export interface FieldsJson {
  [key: string]: FieldJson;
}

const valueJsonSchema: z.ZodType<ValueJson> = z.lazy(() =>
  z.union([
    z.string(),
    z.int(),
    z.boolean(),
    z.strictObject({ opam: z.string() }),
    z.array(valueJsonSchema),
  ]),
);

/** A field's name, or a section's with its label: `extra-source "fix.patch"`. */
const KEY = /^[\w-]+( "(\\.|[^"\\])*")?$/;

export const fieldsJsonSchema: z.ZodType<FieldsJson> = z.lazy(() =>
  z.record(
    z.string().regex(KEY),
    z.union([valueJsonSchema, z.strictObject({ section: fieldsJsonSchema })]),
  ),
);

export function keyOf(item: Item): string {
  const hasLabel = item.type === 'section' && item.label !== undefined;
  return hasLabel ? `${item.name} ${printString(item.label ?? '')}` : item.name;
}

export function isSection(json: FieldJson | undefined): json is { section: FieldsJson } {
  return typeof json === 'object' && 'section' in json;
}

export function fieldsToJson(items: Item[]): FieldsJson {
  return Object.fromEntries(items.map((item) => [keyOf(item), itemToJson(item)]));
}

export function itemToJson(item: Item): FieldJson {
  return item.type === 'field' ? valueToJson(item.value) : { section: fieldsToJson(item.items) };
}

export function valueToJson(value: Value): ValueJson {
  if (value.type === 'list') return value.items.map(valueToJson);
  if (value.type === 'string' || value.type === 'int' || value.type === 'bool') return value.value;
  return { opam: printValue(value) };
}

export function valueFromJson(json: ValueJson): Value {
  if (Array.isArray(json)) return { type: 'list', items: json.map(valueFromJson) };
  if (typeof json === 'string') return { type: 'string', value: json };
  if (typeof json === 'number') return { type: 'int', value: json };
  return typeof json === 'boolean' ? { type: 'bool', value: json } : parseValue(json.opam);
}
