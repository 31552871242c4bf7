/** A table's typed columns, derived from the schema of its rows. */
import { z } from 'zod';

import { definitionOf, type Table } from '../dataset/tables/registry.js';
import type { Extra } from '../model/vocabulary.js';
import { termSchema } from '../term/schema.js';

/**
 * `json` is a JSON string. It is used for terms, which are recursive, and for maps, which some
 * readers do not support.
 */
export type ColumnType =
  | { kind: 'text' | 'integer' | 'boolean' | 'json' }
  | { kind: 'list'; item: ColumnType }
  | { kind: 'struct'; fields: Column[] };

export interface Column {
  name: string;
  type: ColumnType;
}

type IsWanted = (field: string) => boolean;

export function columnsOf(table: Table, extras: Extra[] = []): Column[] {
  const { schema, largeFields = {} } = definitionOf(table);
  return fieldsOf(
    schema,
    (field) => largeFields[field]?.some((extra) => extras.includes(extra)) ?? true,
  );
}

function fieldsOf(object: z.ZodObject<z.ZodRawShape>, isWanted: IsWanted): Column[] {
  return Object.entries(object.shape)
    .filter(([name]) => isWanted(name))
    .map(([name, schema]) => ({ name, type: typeOf(schema, isWanted) }));
}

function typeOf(schema: z.core.$ZodType, isWanted: IsWanted): ColumnType {
  if (schema === termSchema || schema instanceof z.ZodRecord) return { kind: 'json' };
  if (
    schema instanceof z.ZodOptional ||
    schema instanceof z.ZodNullable ||
    schema instanceof z.ZodDefault
  )
    return typeOf(schema.unwrap(), isWanted);
  if (schema instanceof z.ZodString || schema instanceof z.ZodEnum) return { kind: 'text' };
  if (schema instanceof z.ZodNumber && schema.format === 'safeint') return { kind: 'integer' };
  if (schema instanceof z.ZodBoolean) return { kind: 'boolean' };
  if (schema instanceof z.ZodArray) return { kind: 'list', item: typeOf(schema.element, isWanted) };
  if (schema instanceof z.ZodObject) return { kind: 'struct', fields: fieldsOf(schema, isWanted) };
  throw new TypeError(`No type of column holds a ${schema._zod.def.type}.`);
}
