// Each folder in fixtures/datasets is as a release wrote it, with the rows that it gave. Never edit one.
import { readdirSync, readFileSync } from 'node:fs';

import { describe, expect, test } from 'vitest';

import { FORMAT } from '../../src/dataset/stored.js';
import { merge, readRows, restore, TABLES, verify } from '../../src/index.js';
import { hashOfExports } from '../support/exports.js';
import { termsIn } from '../support/extraction.js';
import { fixture, freshPath, readFiles } from '../support/files.js';
import { collect, parseLines } from '../support/sample-dataset.js';

const names = readdirSync(fixture('datasets'));

test("there is a dataset of today's format", () => {
  expect(names).toContain(`format-${FORMAT}`);
});

describe.for(names)('a dataset of %s', (name) => {
  const dataset = fixture(`datasets/${name}/dataset`);

  const stored = readdirSync(fixture(`datasets/${name}/rows`)).map((file) =>
    file.replace('.jsonl', ''),
  );

  test.for(stored)('gives every row of %s', async (table) => {
    const rows = parseLines(readFileSync(fixture(`datasets/${name}/rows/${table}.jsonl`), 'utf8'));
    expect(rows).not.toEqual([]);
    expect(await collect(readRows(table, { dataset, all: table === 'repairs' }))).toMatchObject(
      rows,
    );
  });

  test('has null for what it did not store, and no rows in newer tables', async () => {
    for (const proof of await collect(readRows('proofs', { dataset, with: ['terms'] })))
      expect(proof).toMatchObject({ uses: null, axioms: null, term: null });
    for (const step of await collect(readRows('steps', { dataset })))
      expect(step).toMatchObject({ role: null, parent: null, mentions: null });
    for (const table of TABLES.filter((each) => !stored.includes(each)))
      expect(await collect(readRows(table, { dataset }))).toEqual([]);
  });

  test('has its syntax trees, terms and sources', async () => {
    const sentences = await collect(readRows('sentences', { dataset, with: ['ast'] }));
    expect(new Set(sentences.map(({ ast }) => ast?.[0]))).toEqual(new Set(['(']));
    const terms = termsIn(await collect(readRows('steps', { dataset, with: ['terms'] })));
    expect(new Set(terms.map((term) => typeof term?.kind))).toEqual(new Set(['string']));

    const folder = freshPath();
    await restore(folder, { dataset, commit: sentences[0].commit });
    expect(readFiles(folder)[sentences[0].file]).toContain(sentences[0].text);
  });

  test('is whole, and merges into a new dataset', async () => {
    expect(await verify({ dataset })).toMatchObject({ damage: [] });
    const merged = freshPath('merged');
    await merge([dataset], { dataset: merged });
    expect(await hashOfExports({ dataset: merged })).toBe(await hashOfExports({ dataset }));
  });
});
