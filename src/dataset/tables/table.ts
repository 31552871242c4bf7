/** A table's definition, which export, Parquet, SQL, the JSON Schemas and the card all use. */
import { z } from 'zod';

import { type Span, spanSchema } from '../../model/records.js';
import type { SourceText } from '../../model/source-text.js';
import type { Extra } from '../../model/vocabulary.js';
import type { Dataset } from '../dataset.js';
import { runIdSchema } from '../fields.js';
import type { OpenFile, OptionalPart, RowOptions } from '../open-file.js';
import type { StoredRepair } from '../repair-store.js';
import type { StoredRun } from '../stored.js';

interface BaseDefinition<Name extends string, Schema extends z.ZodType> {
  name: Name;
  /** Its field names are a public contract, which docs/dataset.md explains. */
  schema: Schema;
  /** The fields, at any depth, that a row has only with one of these extras. */
  largeFields?: Record<string, Extra[]>;
  /** The hint for an export with no rows. By default it points to `coqtainer status`. */
  ifEmpty?: string;
}

export interface RunTableDefinition<
  Name extends string,
  Schema extends z.ZodType,
> extends BaseDefinition<Name, Schema> {
  rowsOfRun(stored: StoredRun): Iterable<z.output<Schema>>;
}

/** A session's `records` and a benchmark's `onRecords` get these tables too. */
export interface FileTableDefinition<
  Name extends string,
  Schema extends z.ZodType,
> extends BaseDefinition<Name, Schema> {
  /** What it needs of a file besides its source and its records. */
  reads?: OptionalPart[];
  rowsOfFile(file: OpenFile): Iterable<z.output<Schema>>;
}

export interface RepairTableDefinition<
  Name extends string,
  Schema extends z.ZodType,
> extends BaseDefinition<Name, Schema> {
  rowOfRepair(
    dataset: Dataset,
    repair: StoredRepair,
    options: RowOptions,
  ): Promise<z.output<Schema>>;
}

/** The first fields of every row that describes a span of a file. */
export const placedSchema = runIdSchema.extend({
  file: z.string(),
  ...spanSchema.shape,
  line: z.int(),
});

/** The same for a row whose place may be unknown. */
export const maybePlacedSchema = placedSchema.extend({
  start: z.int().nullable(),
  end: z.int().nullable(),
  line: z.int().nullable(),
});

export const namesSchema = z.array(z.string()).nullable();

export function placeOf(source: SourceText, { start, end }: Span): Span & { line: number } {
  return { start, end, line: source.lineAt(start) };
}

export function maybePlaceOf(
  source: SourceText,
  span: Span | null,
): Record<'start' | 'end' | 'line', number | null> {
  return span ? placeOf(source, span) : { start: null, end: null, line: null };
}
