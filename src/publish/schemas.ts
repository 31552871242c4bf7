import { z } from 'zod';

import { rowSchemas, type Table } from '../dataset/tables/registry.js';
import { termSchema } from '../term/schema.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** A table's rows as JSON Schema. It allows further fields, since a later release may add some. */
export function jsonSchemaOf(table: Table): JsonSchema {
  const schema = z.toJSONSchema(rowSchemas[table], {
    metadata: z.registry<{ id: string }>().add(termSchema, { id: 'Term' }),
    override: ({ jsonSchema }) => {
      if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
      // zod bounds every integer by what JavaScript can hold, which tells a reader nothing.
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  return { title: `A row of coqtainer's ${table} table`, ...schema };
}

export function schemaFile(table: Table): [name: string, text: string] {
  return [`${table}.schema.json`, `${JSON.stringify(jsonSchemaOf(table), null, 2)}\n`];
}
