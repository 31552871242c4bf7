// The package as a user gets it: from a copy of the checkout, into a folder that knows nothing of it.
import { cpSync, existsSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import { expect } from 'vitest';

import { ROOT } from '../docs/manual.js';
import { exampleFolder } from '../docs/run-examples.js';
import { writeFiles } from './files.js';
import { commit, git, repository } from './git.js';

const PROGRAM = `import { extract, readRows, type Row } from 'coqtainer';

const { status } = await extract('my-project');
const names: Row<'proofs'>['name'][] = [];
for await (const proof of readRows('proofs')) names.push(proof.name);
console.log(status, names.join());

// @ts-expect-error: the types know the tables.
export const wrong = () => readRows('lemmas');
`;

export function copyOfCheckout() {
  const { folder, url } = repository({ '.gitignore': '' });
  const names = git(ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const name of names.split('\0').filter((each) => each && existsSync(path.join(ROOT, each))))
    cpSync(path.join(ROOT, name), path.join(folder, name));
  commit(folder, {});
  return { folder, url };
}

export async function install(specifier) {
  const cwd = writeFiles({ 'package.json': '{"type": "module"}' }, exampleFolder());
  await execa('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', specifier], {
    cwd,
  });
  return cwd;
}

/** The main job by the command and by a typed program, which then finds the command's work. */
export async function checkMainJob(cwd) {
  const run = execa({ cwd, preferLocal: true });
  const { stdout } = await run`coqtainer extract my-project --json`;
  expect(JSON.parse(stdout)).toMatchObject({ status: 'ok', proofs: 2 });

  writeFiles({ 'program.ts': PROGRAM }, cwd);
  const tsc = path.join(ROOT, 'node_modules', '.bin', 'tsc');
  await run`${tsc} program.ts --strict --module nodenext --target es2022 --types node`;
  expect((await run`node program.js`).stdout).toBe('ok Small.Alone.alone,Small.Use.unfolds');
}
