import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';

import { jsonSchemaOf, readRows, TABLES } from '../../src/index.js';
import { collect, sampleFor } from '../support/sample-dataset.js';

test.for(TABLES)('the JSON Schema of %s takes its rows, and no wrong one', async (table) => {
  const isValid = new Ajv2020({ allowUnionTypes: true }).compile(jsonSchemaOf(table));
  const rows = await collect(
    readRows(table, { dataset: sampleFor(table), with: ['ast', 'terms', 'polish', 'context'] }),
  );
  expect(rows.filter((row) => !isValid(row))).toEqual([]);
  expect(isValid({ ...rows[0], added_later: 1 })).toBe(true);
  expect(isValid({ ...rows[0], project: 1 })).toBe(false);
});
