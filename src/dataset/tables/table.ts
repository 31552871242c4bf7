/** What a table is. Export, Parquet, SQL, the JSON Schemas and the card all work from this. */
import { z } from 'zod';

import { type Span, spanSchema } from '../../model/records.js';
import type { SourceText } from '../../model/source-text.js';
import type { Extra } from '../../model/vocabulary.js';
import type { Dataset } from '../dataset.js';
import { runIdSchema } from '../fields.js';
import type { OpenFile, RowOptions } from '../open-file.js';
import type { StoredRepair } from '../repair-store.js';
import type { StoredRun } from '../stored.js';

interface About<Name extends string, Schema extends z.ZodType> {
  name: Name;
  /** Its field names are a public contract, which docs/dataset.md explains. */
  schema: Schema;
  /** The fields, at any depth, that a row has only with one of these extras. */
  largeFields?: Record<string, Extra[]>;
  /** What to tell a user whose export has no rows, if not to look at the runs' status. */
  ifEmpty?: string;
}

export interface RunTableDefinition<Name extends string, Schema extends z.ZodType> extends About<
  Name,
  Schema
> {
  rowsOfRun(stored: StoredRun): Iterable<z.output<Schema>>;
}

/** A session's `records` and a benchmark's `onRecords` get these tables too. */
export interface FileTableDefinition<Name extends string, Schema extends z.ZodType> extends About<
  Name,
  Schema
> {
  rowsOfFile(file: OpenFile): Iterable<z.output<Schema>>;
}

export interface RepairTableDefinition<Name extends string, Schema extends z.ZodType> extends About<
  Name,
  Schema
> {
  rowOfRepair(
    dataset: Dataset,
    repair: StoredRepair,
    options: RowOptions,
  ): Promise<z.output<Schema>>;
}

/** The start of each row that stands for a part of a file. */
export const placedSchema = runIdSchema.extend({
  file: z.string(),
  ...spanSchema.shape,
  line: z.int(),
});

export const namesSchema = z.array(z.string()).nullable();

export function placeOf(source: SourceText, { start, end }: Span): Span & { line: number } {
  return { start, end, line: source.lineAt(start) };
}
