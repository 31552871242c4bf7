/** Every table by split, with a card, in the layout that Hugging Face `datasets` loads. */
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { Dataset } from '../dataset/dataset.js';
import { selectedRows } from '../dataset/export.js';
import { Selection } from '../dataset/split/selection.js';
import { findSplitter } from '../dataset/split/splitter.js';
import { type Table, TABLES } from '../dataset/tables/registry.js';
import { writeAtomically } from '../files/atomic-write.js';
import { writeFolder } from '../files/output-folder.js';
import { PARTS, UNASSIGNED } from '../model/parts.js';
import type { TaskContext } from '../model/progress.js';
import { cardOf, type DataFile } from './card.js';
import { encodeRows, type ExportTableOptions } from './export-table.js';
import { schemaFile } from './schemas.js';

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
  const splitter = await findSplitter(dataset, options);
  const names = options.split ? [options.split] : ([...PARTS, UNASSIGNED] as const);
  const selections: Selection[] = [];
  for (const part of splitter ? names.map((name) => ({ splitter, name })) : [undefined])
    selections.push(await Selection.open(dataset, options, part));

  return writeFolder(folder, ['README.md', 'data', 'schemas'], async (draft) => {
    const written: DataFile[] = [];
    for (const table of TABLES) {
      for (const selection of selections)
        written.push(await writeSplit(draft, table, dataset, selection, options));
      const [name, text] = schemaFile(table);
      await writeAtomically(path.join(draft, 'schemas', name), text);
    }
    const files = written.filter(({ rows }) => rows > 0);
    const leftOut = written.filter(({ left_out }) => left_out > 0);
    const title = path.basename(path.resolve(folder));
    const card = await cardOf(
      dataset,
      { title, files, leftOut, methods: splitter?.methods },
      options,
      options.split && selections[0],
    );
    await writeAtomically(path.join(draft, 'README.md'), card);
    return { is_split: splitter !== undefined, files };
  });
}

async function writeSplit(
  folder: string,
  table: Table,
  dataset: Dataset,
  selection: Selection,
  { format = 'parquet', ...options }: ExportAllOptions,
): Promise<DataFile> {
  const split = selection.part?.name ?? 'train';
  const file = { table, split, path: `data/${table}/${split}.${format}`, rows: 0 };
  const tally = { leaks: 0 };
  options.onProgress?.({ type: 'activity', text: `Writing ${table}, ${split}` });
  async function* counted() {
    for await (const row of selectedRows(table, dataset, selection, options, tally)) {
      file.rows++;
      yield row;
    }
  }
  const target = path.join(folder, file.path);
  await writeAtomically(target, encodeRows(table, counted(), { ...options, format }));
  // `datasets` refuses a split with no rows.
  if (file.rows === 0) await rm(target);
  return { ...file, left_out: tally.leaks };
}
