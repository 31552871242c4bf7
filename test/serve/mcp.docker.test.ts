import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, test } from 'vitest';

import { BIN } from '../support/cli.js';
import { servedProject } from '../support/server.js';
import { NOTHING, runningFor } from '../support/sessions.js';

test('the official client proves a theorem', async () => {
  const source = servedProject();
  const client = new Client({ name: 'test', version: '1' });
  const args = [BIN, 'mcp', source, '--coq', '9.2'];
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args,
      env: process.env,
      stderr: 'ignore',
    }),
  );
  const call = async (name, input) => {
    const { content, isError } = await client.callTool(
      { name, arguments: input },
      { timeout: 300_000 },
    );
    return `${isError ? '! ' : ''}${content[0].text}`;
  };

  expect((await client.listTools()).tools.map(({ name }) => name)).toEqual([
    ...['list_theorems', 'open_theorem', 'try_tactics', 'search', 'check_proof'],
  ]);
  expect(await call('list_theorems', {})).toBe('Basics.v\nTrees.v');
  expect(await call('list_theorems', { file: 'Basics.v', skip: 2 })).toBe(
    'Served.Basics.double_zero (unproved): Lemma double_zero : double 0 = 0.',
  );
  expect(await call('open_theorem', { file: 'Trees.v', name: 'add_zero' })).toBe(
    'Lemma add_zero n : n + 0 = n.\nState 1. 1 goal.\nn : nat\n|- n + 0 = n',
  );
  const tactics = ['induction n.', 'idtac; induction n.', 'exact I.'];
  expect((await call('try_tactics', { state: 1, tactics })).split('\n\n')).toEqual([
    '[1] State 2. 2 goals.\n|- 0 + 0 = 0\nGoal 2: S n + 0 = S n',
    '[2] State 3. Its goals are those of [1].',
    /^\[3\] Error: .*has type "True"/,
  ]);
  expect(await call('search', { state: 2, query: '(_ = _ + 0)' })).toMatch(/^plus_n_O: forall/);
  const everything = await call('search', { state: 2, query: 'Search _.' });
  expect([everything.length < 4100, everything]).toEqual([
    true,
    /and \d+ more. Narrow the query.$/,
  ]);
  expect(await call('check_proof', { state: 2, script: 'auto.' })).toMatch(/^failed: /);
  expect(await call('try_tactics', { state: 2, tactics: ['all: auto.'] })).toMatch(
    /State \d+. No goals are left/,
  );
  expect(await call('check_proof', { state: 2, script: 'all: auto.' })).toMatch(/^proved: /);
  expect(await call('check_proof', { state: 99 })).toBe('! There is no state 99.');
  expect(await call('open_theorem', { file: 'Trees.v' })).toMatch(/^! Give a file and a name/);

  await client.close();
  await expect.poll(() => runningFor(source, '9.2.0')).toEqual(NOTHING);
});
