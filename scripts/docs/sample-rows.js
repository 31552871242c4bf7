// docs/sample-rows.md, from the datasets that the tests keep.
import path from 'node:path';

import { readRows, TABLES } from '../../dist/index.js';
import { ROOT } from '../public-api.js';

const FIXTURES = path.join(ROOT, 'test', 'fixtures');
const SAMPLE = path.join(FIXTURES, 'sample');
/** This one has a failed file, a comment and repairs. */
const HISTORY = path.join(FIXTURES, 'datasets', 'format-1', 'dataset');

/** Picks a row that shows more than a table's first would. */
const IS_TELLING = {
  files: ({ status }) => status === 'failed',
  sentences: ({ proof, references }) => proof && references.length > 0,
  proofs: ({ premises }) => premises.length > 0,
  steps: ({ premises, before }) => premises.length > 0 && before.focused[0].hypotheses.length > 0,
  substeps: ({ selector }) => selector === '2',
  declarations: ({ name }) => name.endsWith('.tree'),
  imports: ({ library }) => library.endsWith('.List'),
};

const PACKAGES_SHOWN = /^(coq|ocaml)$/;

export async function sampleRows() {
  const sections = [];
  for (const table of TABLES) sections.push(`## ${table}`, asBlock(await sampleOf(table)));
  return [
    '# Sample rows',
    "One real row of each table, as `coqtainer export TABLE` prints it, but on several lines. The run's `packages` are cut down to two. [Dataset](dataset.md) and [Repairs](repairs.md) explain the fields. `make docs` generates this page.",
    ...sections,
  ].join('\n\n');
}

async function sampleOf(table) {
  const dataset = ['files', 'comments', 'repairs'].includes(table) ? HISTORY : SAMPLE;
  for await (const row of readRows(table, { dataset }))
    if (IS_TELLING[table]?.(row) ?? true) return row;
  throw new Error(`The sample dataset has no row of ${table} to show.`);
}

/** A field to a line. Prettier then breaks only those that are too long. */
function asBlock(row) {
  const shortened = (key, value) =>
    key === 'packages'
      ? Object.fromEntries(Object.entries(value).filter(([name]) => PACKAGES_SHOWN.test(name)))
      : value;
  return ['```json', JSON.stringify(row, shortened).replace('{', '{\n'), '```'].join('\n');
}
