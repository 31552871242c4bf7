import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import { expect, test } from 'vitest';

import { ROOT } from '../docs/manual.js';
import { runExamples } from '../docs/run-examples.js';
import { checkMainJob, copyOfCheckout, install } from '../support/installed.js';

test("from `npm pack`, it does the main job and the README's whole path", async () => {
  const { folder } = copyOfCheckout();
  // make has just built these. The slow test of installing from Git has npm build them.
  for (const name of ['dist', 'oclif.manifest.json'])
    cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true });
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(folder, 'node_modules'));
  await execa('npm', ['pack', '--ignore-scripts'], { cwd: folder });
  const cwd = await install(
    path.join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    ),
  );
  await checkMainJob(cwd);

  const printed = await runExamples('README.md', cwd);
  expect(printed.at(-1)).toContain('reflexivity.');
  expect(readFileSync(path.join(cwd, 'proofs', 'README.md'), 'utf8')).toMatch(/^\| repairs \|/m);
  await execa({ cwd, preferLocal: true })`coqtainer view --out site`;
  expect(readdirSync(path.join(cwd, 'site'))).toContain('page.js');
});
