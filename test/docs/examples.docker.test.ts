import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { BIN } from '../support/cli.js';
import { slowTest } from '../support/slow.js';
import { commandsOf, PAGES, ROOT } from './manual.js';
import { exampleFolder, runExamples } from './run-examples.js';

/** Each may use what those before it have made. */
const MANUAL = [
  ...['extracting', 'search', 'history', 'repairs', 'benchmarks', 'dataset', 'python', 'viewing'],
  ...['premises', 'sessions', 'judging', 'terms', 'images', 'scaling', 'guarantees'],
].map((name) => `docs/${name}.md`);

const cwd = exampleFolder();
mkdirSync(path.join(cwd, 'node_modules', '.bin'), { recursive: true });
symlinkSync(ROOT, path.join(cwd, 'node_modules', 'coqtainer'));
symlinkSync(BIN, path.join(cwd, 'node_modules', '.bin', 'coqtainer'));

test('no page with examples is left out', () => {
  const pages = PAGES.filter((page) => commandsOf(page).length > 0);
  expect(pages.sort()).toEqual([...MANUAL, 'README.md'].sort());
});

async function expectToRun(page) {
  expect(await runExamples(page, cwd)).not.toEqual([]);
}

test('the examples of README.md run', () => expectToRun('README.md'));
for (const page of MANUAL) slowTest(`the examples of ${page} run`, () => expectToRun(page));
