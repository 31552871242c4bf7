// The package as a user gets it: from a copy of the checkout, into a folder that knows nothing of it.
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import { expect, test } from 'vitest';

import { ROOT } from '../docs/manual.js';
import { exampleFolder, runExamples } from '../docs/run-examples.js';
import { writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';

const PROGRAM = `import { extract, readRows, type Row } from 'coqtainer';

const { status } = await extract('my-project');
const names: Row<'proofs'>['name'][] = [];
for await (const proof of readRows('proofs')) names.push(proof.name);
console.log(status, names.join());

// @ts-expect-error: the types know the tables.
export const wrong = () => readRows('lemmas');
`;

function copyOfCheckout() {
  const { folder, url } = repository({ '.gitignore': '' });
  const names = git(ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const name of names.split('\0').filter((each) => each && existsSync(path.join(ROOT, each))))
    cpSync(path.join(ROOT, name), path.join(folder, name));
  commit(folder, {});
  return { folder, url };
}

async function install(specifier) {
  const cwd = writeFiles({ 'package.json': '{"type": "module"}' }, exampleFolder());
  await execa('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', specifier], {
    cwd,
  });
  return cwd;
}

/** The main job by the command and by a typed program, which then finds the command's work. */
async function checkMainJob(cwd) {
  const run = execa({ cwd, preferLocal: true });
  const { stdout } = await run`coqtainer extract my-project --json`;
  expect(JSON.parse(stdout)).toMatchObject({ status: 'ok', proofs: 2 });

  writeFiles({ 'program.ts': PROGRAM }, cwd);
  const tsc = path.join(ROOT, 'node_modules', '.bin', 'tsc');
  await run`${tsc} program.ts --strict --module nodenext --target es2022 --types node`;
  expect((await run`node program.js`).stdout).toBe('ok Small.Alone.alone,Small.Use.unfolds');
}

test("from `npm pack`, it does the main job and the README's whole path", async () => {
  const { folder } = copyOfCheckout();
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(folder, 'node_modules'));
  await execa('npm', ['pack'], { cwd: folder });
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

test('from a Git URL, it does the main job', async () => {
  await checkMainJob(await install(`git+${copyOfCheckout().url}`));
});
