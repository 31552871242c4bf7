/** Every table by split, with a card, in the layout that Hugging Face `datasets` loads. */
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { Dataset } from '../dataset/dataset.js';
import { type Table, TABLES } from '../dataset/tables/registry.js';
import { writeAtomically } from '../files/atomic-write.js';
import { writeFolder } from '../files/output-folder.js';
import { CoqtainerError } from '../model/errors.js';
import { PARTS } from '../model/parts.js';
import type { TaskContext } from '../model/progress.js';
import { type Membership, type PartFinder, partsOf } from '../project/manifest/folder.js';
import { cardOf, type DataFile, UNASSIGNED } from './card.js';
import { encodeRows, type ExportTableOptions } from './export-table.js';
import { schemaFile } from './schemas.js';
import { tableRows } from './table-rows.js';

/** `format` is Parquet by default. The splits are those of `benchmark`, or else of the current folder, if it has any. */
export interface ExportAllOptions extends ExportTableOptions, TaskContext {}

export interface ExportAllResult {
  /** Whether a benchmark divided the rows. If not, all are in `train`. */
  is_split: boolean;
  files: DataFile[];
}

/** Writes every table to `folder` with a dataset card, in the layout that Hugging Face expects. */
export async function exportAll(
  folder: string,
  options: ExportAllOptions = {},
): Promise<ExportAllResult> {
  const dataset = await Dataset.open(options.dataset);
  const partOf = await findParts(options);
  const splits = options.split ? [options.split] : partOf ? [...PARTS, UNASSIGNED] : ['train'];
  const isIn = (split: string): Membership | undefined =>
    partOf && ((project, file) => (partOf(project, file) ?? UNASSIGNED) === split);

  return writeFolder(folder, ['README.md', 'data', 'schemas'], async (draft) => {
    const files: DataFile[] = [];
    for (const table of TABLES) {
      for (const split of splits) {
        const file = await writeSplit(draft, { table, split }, isIn(split), options);
        if (file.rows > 0) files.push(file);
      }
      const [name, text] = schemaFile(table);
      await writeAtomically(path.join(draft, 'schemas', name), text);
    }
    const result = { is_split: partOf !== undefined, files };
    const title = path.basename(path.resolve(folder));
    const card = await cardOf(
      dataset,
      { title, ...result },
      options,
      options.split && isIn(options.split),
    );
    await writeAtomically(path.join(draft, 'README.md'), card);
    return result;
  });
}

async function findParts({ benchmark, split }: ExportAllOptions): Promise<PartFinder | undefined> {
  try {
    return await partsOf(benchmark);
  } catch (error) {
    const hasNone = error instanceof CoqtainerError && error.code === 'bad-benchmark';
    if (hasNone && benchmark === undefined && split === undefined) return undefined;
    throw error;
  }
}

async function writeSplit(
  folder: string,
  { table, split }: { table: Table; split: string },
  isWanted: Membership | undefined,
  { format = 'parquet', onProgress, ...options }: ExportAllOptions,
): Promise<DataFile> {
  const file = { table, split, path: `data/${table}/${split}.${format}`, rows: 0 };
  onProgress?.({ type: 'activity', text: `Writing ${table}, ${split}` });
  async function* counted() {
    for await (const row of tableRows(table, options, isWanted)) {
      file.rows++;
      yield row;
    }
  }
  const target = path.join(folder, file.path);
  await writeAtomically(target, encodeRows(table, counted(), { ...options, format }));
  // `datasets` refuses a split with no rows.
  if (file.rows === 0) await rm(target);
  return file;
}
