/** Every table. A new one is a file in this folder and a name in this list. */
import type { z } from 'zod';

import { CoqtainerError } from '../../model/errors.js';
import type { OpenFile } from '../open-file.js';
import { commentsTable } from './comments.js';
import { declarationsTable } from './declarations.js';
import { filesTable } from './files.js';
import { importsTable } from './imports.js';
import { proofsTable } from './proofs.js';
import { repairsTable } from './repairs.js';
import { runsTable } from './runs.js';
import { sentencesTable } from './sentences.js';
import { stepsTable } from './steps.js';
import { substepsTable } from './substeps.js';

const DEFINITIONS = [
  runsTable,
  filesTable,
  sentencesTable,
  commentsTable,
  proofsTable,
  stepsTable,
  repairsTable,
  substepsTable,
  declarationsTable,
  importsTable,
] as const;

export type TableDefinition = (typeof DEFINITIONS)[number];
export type Table = TableDefinition['name'];
type SchemaOf<T extends Table> = Extract<TableDefinition, { name: T }>['schema'];
export type Row<T extends Table> = z.infer<SchemaOf<T>>;

type NamesOf<List extends readonly TableDefinition[]> = {
  readonly [I in keyof List]: List[I]['name'];
};
/** Lists the names of the dataset's tables. */
export const TABLES = DEFINITIONS.map(({ name }) => name) as unknown as NamesOf<typeof DEFINITIONS>;

/** The zod schema of each table's rows. */
export const rowSchemas = Object.fromEntries(
  DEFINITIONS.map(({ name, schema }) => [name, schema]),
) as { [T in Table]: SchemaOf<T> };

export function definitionOf(table: Table): TableDefinition {
  const found = DEFINITIONS.find(({ name }) => name === table);
  if (found) return found;
  throw new CoqtainerError('usage', `There is no table "${table}".`, {
    hint: `The tables are ${TABLES.join(', ')}.`,
  });
}

type FileTable = Extract<TableDefinition, { rowsOfFile: unknown }>['name'];
/** One file's rows, in each table that is made from its sentences. */
export type RowsOfFile = { [T in FileTable]: Row<T>[] };

/** With no `file`, every table is empty. */
export function allRowsOf(file: OpenFile | undefined): RowsOfFile {
  const tables = DEFINITIONS.filter((each) => 'rowsOfFile' in each);
  return Object.fromEntries(
    tables.map((table) => [table.name, file ? [...table.rowsOfFile(file)] : []]),
  ) as RowsOfFile;
}
