import { extract, readRows, rowSchemas, TABLES } from '../../src/index.js';
import { freshPath } from './files.js';

/** A table's rows, each checked against its published schema. */
export async function rowsOf(table, query) {
  const rows = [];
  for await (const row of readRows(table, query)) rows.push(rowSchemas[table].strict().parse(row));
  return rows;
}

/** Extracts a source and reads back all of its tables. */
export async function extractAll(source, options = {}) {
  const { dataset = freshPath('dataset') } = options;
  const events = [];
  const result = await extract(source, { ...options, dataset, onProgress: (e) => events.push(e) });
  const tables = {};
  for (const table of TABLES) tables[table] = await rowsOf(table, { dataset, with: ['ast'] });
  return {
    ...tables,
    tables,
    result,
    events,
    dataset,
    statuses: byFile(tables.files, 'status'),
    counts: byFile(tables.files, 'sentences'),
    file: (name) => tables.files.find(({ file }) => file === name),
    proof: (name) => tables.proofs.find((proof) => proof.name.endsWith(`.${name}`)),
    sentence: (text) => tables.sentences.find((sentence) => sentence.text === text),
    stepsOf: (name) => tables.steps.filter(({ proof }) => proof.endsWith(`.${name}`)),
  };
}

const byFile = (rows, field) => Object.fromEntries(rows.map((row) => [row.file, row[field]]));
