import { extract, readRows, rowSchemas, TABLES } from '../../src/index.js';
import { allGoals } from '../../src/model/goal-groups.js';
import { freshPath } from './files.js';

/** A table's rows, each checked against its published schema. */
export async function rowsOf(table, query) {
  const rows = [];
  for await (const row of readRows(table, query)) rows.push(rowSchemas[table].strict().parse(row));
  return rows;
}

/** The term of each goal and hypothesis around some steps. */
export const termsIn = (steps) =>
  steps
    .flatMap(({ before, after }) => [before, after].filter(Boolean).flatMap(allGoals))
    .flatMap((goal) => [goal.term, ...goal.hypotheses.map(({ term }) => term)]);

/** Extracts a source and reads back all of its tables. With Coq 8.20, unless that is decided. */
export async function extractAll(source, options = {}) {
  const { dataset = freshPath('dataset') } = options;
  const events = [];
  const coq = (options.from ?? options.lock) ? undefined : '8.20';
  const result = await extract(source, {
    coq,
    ...options,
    dataset,
    onProgress: (e) => events.push(e),
  });
  const tables = {};
  for (const table of TABLES) tables[table] = await rowsOf(table, { dataset, with: ['ast'] });
  // Not through the schema, which recurses.
  const stepsWithTerms = [];
  for await (const row of readRows('steps', { dataset, with: ['terms'] })) stepsWithTerms.push(row);
  return {
    ...tables,
    stepsWithTerms,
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
