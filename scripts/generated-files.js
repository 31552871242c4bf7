// The files that are made from the code: three pages of the manual and the JSON Schemas.
import { format, resolveConfig } from 'prettier';

import { TABLES } from '../dist/index.js';
import { schemaFile } from '../dist/publish/schemas.js';
import { commandReference } from './docs/command-reference.js';
import { libraryReference } from './docs/library-reference.js';
import { sampleRows } from './docs/sample-rows.js';

const PAGES = {
  'docs/commands.md': commandReference,
  'docs/library.md': libraryReference,
  'docs/sample-rows.md': sampleRows,
};

/** Their texts, by path. */
export async function generatedFiles() {
  const files = TABLES.map(schemaFile).map(([name, text]) => [`schemas/${name}`, text]);
  const options = { ...(await resolveConfig(import.meta.filename)), parser: 'markdown' };
  for (const [name, write] of Object.entries(PAGES))
    files.push([name, await format(await write(), options)]);
  return Object.fromEntries(files);
}
