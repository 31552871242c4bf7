import { readFileSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import { expect, test } from 'vitest';

import { BIN, coqtainer } from '../support/cli.js';
import { writeFiles } from '../support/files.js';
import { SAMPLE } from '../support/sample-dataset.js';

const manifest = readFileSync(path.join(BIN, '..', '..', 'oclif.manifest.json'), 'utf8');
const commands = Object.values(JSON.parse(manifest).commands);

test.concurrent.for([
  ['extarct .', 'extract'],
  ['repairs mien', 'repairs mine'],
  ['mine', 'repairs mine'],
  ['benchmrk add x', 'benchmark'],
  ['export step', 'steps'],
  ['export steps --format parqet', 'parquet'],
  ['extract . --datset d', '--dataset'],
])('`%s` suggests %s', async ([line, meant], { expect }) => {
  const { stderr, exitCode } = await coqtainer(line.split(' '));
  expect(stderr).toContain(`  Next: Did you mean "${meant}"? `);
  expect(exitCode).toBe(2);
});

test('suggests nothing for a word that is near none', async () => {
  expect((await coqtainer(['zzzzzz'])).stderr).toBe(
    'Error: There is no command "zzzzzz".\n  Next: `coqtainer --help` lists the commands.',
  );
});

test('every command has an example, and --json unless it has no result to print', () => {
  const lacking = (has) => commands.filter((each) => !has(each)).map(({ id }) => id);
  expect(lacking(({ examples }) => examples?.length)).toEqual([]);
  expect(lacking(({ flags }) => flags.json)).toEqual(['image:save']);
});

test('NO_COLOR takes the colour out of help on a terminal', async () => {
  const onTerminal = async (env) => {
    const line = `'${process.execPath}' '${BIN}' export --help`;
    const options = {
      env: { PATH: process.env.PATH, TERM: 'xterm-256color', ...env },
      extendEnv: false,
    };
    return (await execa('script', ['-qec', line, '/dev/null'], options)).stdout;
  };
  expect(await onTerminal({})).toContain('\x1b[');
  expect(await onTerminal({ NO_COLOR: '1' })).not.toContain('\x1b[');
});

test.concurrent.for([
  [['export', 'steps', '--with', 'terms']],
  [['export', 'steps', '--format', 'parquet']],
  [['query', 'FROM range(1000000)', '--json']],
  [['status']],
  [['export', '--help']],
])('%j ends quietly when its reader has gone', async ([args], { expect }) => {
  const child = execa(process.execPath, [BIN, ...args, '--dataset', SAMPLE], { reject: false });
  child.stdout.destroy();
  expect(await child).toMatchObject({ stderr: '', exitCode: 0 });
});

test('bash completes commands and flags', async () => {
  const HOME = writeFiles({});
  const env = { HOME, XDG_CACHE_HOME: HOME };
  await coqtainer(['autocomplete', '--refresh-cache'], { env });
  const { stdout: setUp } = await coqtainer(['autocomplete', 'script', 'bash'], { env });
  const complete = async (...words) => {
    const script = `${setUp}
      COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _coqtainer_autocomplete; echo "\${COMPREPLY[@]}"`;
    return (await execa('bash', ['-c', script, '-', 'coqtainer', ...words], { env })).stdout;
  };
  expect(await complete('ext')).toBe('extract');
  expect(await complete('repairs', 'm')).toBe('mine');
  expect(await complete('view', '--ou')).toBe('--out');
});

test('an export with no rows says so', async () => {
  expect(
    await coqtainer(['export', 'repairs', '--tag', 'none', '--dataset', SAMPLE]),
  ).toMatchObject({
    exitCode: 0,
    stdout: '',
    stderr: /^Warning: No row of repairs/,
  });
});
