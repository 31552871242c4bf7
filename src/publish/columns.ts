/** A table's typed columns, derived from the schema of its rows. */
import { z } from 'zod';

import { rowSchemas } from '../dataset/tables.js';
import type { Extra, Table } from '../model/vocabulary.js';
import { termSchema } from '../term/schema.js';

/** `json` is a text of JSON, for terms, which are recursive, and for maps, which some readers lack. */
export type ColumnType =
  | { kind: 'text' | 'integer' | 'boolean' | 'json' }
  | { kind: 'list'; item: ColumnType }
  | { kind: 'struct'; fields: Column[] };

export interface Column {
  name: string;
  type: ColumnType;
}

/** The fields that a row has only with one of these extras. */
const BROUGHT_BY: Record<string, Extra[] | undefined> = {
  ast: ['ast'],
  term: ['terms'],
  body_term: ['terms'],
  polish: ['polish'],
  body_polish: ['polish'],
  old_command: ['commands', 'ast'],
  new_command: ['commands', 'ast'],
};

export function columnsOf(table: Table, extras: Extra[] = []): Column[] {
  return fieldsOf(rowSchemas[table], extras);
}

function fieldsOf(object: z.ZodObject<z.ZodRawShape>, extras: Extra[]): Column[] {
  return Object.entries(object.shape)
    .filter(([name]) => BROUGHT_BY[name]?.some((extra) => extras.includes(extra)) ?? true)
    .map(([name, schema]) => ({ name, type: typeOf(schema, extras) }));
}

function typeOf(schema: z.core.$ZodType, extras: Extra[]): ColumnType {
  if (schema === termSchema || schema instanceof z.ZodRecord) return { kind: 'json' };
  if (
    schema instanceof z.ZodOptional ||
    schema instanceof z.ZodNullable ||
    schema instanceof z.ZodDefault
  )
    return typeOf(schema.unwrap(), extras);
  if (schema instanceof z.ZodString || schema instanceof z.ZodEnum) return { kind: 'text' };
  if (schema instanceof z.ZodNumber && schema.format === 'safeint') return { kind: 'integer' };
  if (schema instanceof z.ZodBoolean) return { kind: 'boolean' };
  if (schema instanceof z.ZodArray) return { kind: 'list', item: typeOf(schema.element, extras) };
  if (schema instanceof z.ZodObject) return { kind: 'struct', fields: fieldsOf(schema, extras) };
  throw new TypeError(`No type of column holds a ${schema._zod.def.type}.`);
}
