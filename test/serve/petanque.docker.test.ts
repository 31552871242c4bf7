import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

import { afterAll, beforeAll, expect, test } from 'vitest';
import { createMessageConnection } from 'vscode-jsonrpc/node';

import { servePetanque } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { writeFiles } from '../support/files.js';
import { servedProject } from '../support/server.js';

const source = servedProject();
const uri = pathToFileURL(`${source}/Basics.v`).href;

let server, socket, replies;
beforeAll(async () => {
  server = await servePetanque(source, { coq: '9.2', port: 0 });
  socket = connect(server.port, server.host);
  replies = createInterface(socket)[Symbol.asyncIterator]();
});
afterAll(() => server.close());

async function ask(method, params) {
  socket.write(
    `${JSON.stringify({ jsonrpc: '2.0', id: 1, method: `petanque/${method}`, params })}\n`,
  );
  const { result, error } = JSON.parse((await replies.next()).value);
  return error ?? result;
}

test('runs tactics on states, in any order', async () => {
  const start = await ask('start', { uri, thm: 'both' });
  expect(start).toEqual({ st: 1, proof_finished: false, feedback: [], hash: expect.any(Number) });
  const split = await ask('run', { st: 1, tac: 'intros a b. split. -' });
  expect(await ask('run', { st: 1, tac: 'Timeout 5 auto.' })).toMatchObject({
    proof_finished: true,
  });
  expect(await ask('goals', { st: split.st })).toMatchObject({
    goals: [
      {
        ty: 'A',
        hyps: [{ names: ['A', 'B'], def: null, ty: 'Prop' }, { names: ['a'] }, { names: ['b'] }],
      },
    ],
    stack: [[[], [{ ty: 'B' }]]],
  });

  const same = await ask('run', { st: 1, tac: 'Check 0.' });
  expect(same).toMatchObject({ hash: start.hash, feedback: [[3, /nat/]] });
  const isEqual = (kind, st2) => ask('state/eq', { kind: [kind], st1: 1, st2 });
  expect([
    await isEqual('Goals', same.st),
    await isEqual('Physical', same.st),
    await isEqual('Goals', split.st),
  ]).toEqual([true, false, false]);
});

test('starts at a position, at the top, or after commands of its own', async () => {
  const goalsAt = async (method, params) =>
    (await ask('goals', { st: (await ask(method, { uri, ...params })).st }))?.goals.map(
      ({ ty }) => ty,
    );
  expect(await goalsAt('get_state_at_pos', { position: { line: 10, character: 4 } })).toEqual([
    'A /\\ B',
  ]);
  expect(await goalsAt('get_state_at_pos', { position: { line: 10, character: 0 } })).toEqual([
    'A -> B -> A /\\ B',
  ]);
  expect(await goalsAt('get_root_state')).toBeUndefined();
  expect(await goalsAt('start', { thm: 'double_zero', pre_commands: 'Set Printing All.' })).toEqual(
    ['@eq nat (double O) O'],
  );
});

test("lists a file's contents and a state's premises", async () => {
  const contents = await ask('toc', { uri: 'file:///on/another/machine/Basics.v' });
  expect(contents.map(([name]) => name)).toEqual(['double', 'trivial_one', 'both', 'double_zero']);
  expect(contents[1][1]).toMatchObject([
    { detail: 'Lemma', range: { start: { line: 2, character: 0 } } },
  ]);

  const { st } = await ask('start', { uri: uri.replace('Basics', 'Trees'), thm: 'add_zero' });
  const premises = await ask('premises', { st });
  for (const [full_name, file] of [
    ['Served.Basics.both', /\/Basics\.v$/],
    ['Corelib.Init.Peano.plus_n_O', /\/Peano\.v$/],
  ])
    expect(premises.find((each) => each.full_name === full_name)).toMatchObject({ file });
});

test('says what it cannot do', async () => {
  const edited = pathToFileURL(`${writeFiles({ 'Basics.v': '' })}/Basics.v`).href;
  const cases = [
    ['run', { st: 1, tac: 'exact I.' }, -32003, /^Coq: /],
    ['run', { st: 999, tac: 'auto.' }, -32005, /no state 999/],
    ['run', { st: 1 }, -32602, /tac/],
    ['start', { uri, thm: 'absent' }, -32006, /absent/],
    ['start', { uri: 'file:///None.v', thm: 'both' }, -32005, /no file of the project/],
    ['start', { uri: edited, thm: 'both' }, -32005, /another version of Basics.v/],
    ['get_state_at_pos', { uri, position: { line: 99, character: 0 } }, -32007, /no line 99/],
    ['ast', { st: 1, text: 'auto.' }, -32601, /cannot be served/],
  ];
  for (const [method, params, code, message] of cases)
    expect(await ask(method, params)).toEqual({ code, message });
});

test('hangs up on an HTTP request', async () => {
  const page = connect(server.port, server.host).on('error', () => undefined);
  page.write('POST / HTTP/1.1\r\n\r\n{"id": 1, "method": "petanque/setWorkspace"}\n');
  await once(page.resume(), 'close');
  expect(page.bytesRead).toBe(0);
});

test('speaks over stdio, and keeps stderr quiet', async () => {
  const command = coqtainer(['petanque', source, '--coq', '9.2', '--stdio']);
  const connection = createMessageConnection(command.stdout, command.stdin);
  connection.listen();
  const { st } = await connection.sendRequest('petanque/start', { uri, thm: 'trivial_one' });
  const result = await connection.sendRequest('petanque/run', { st, tac: 'idtac "∀"; exact I.' });
  expect(result).toMatchObject({ proof_finished: true, feedback: [[expect.any(Number), '∀']] });
  connection.end();
  expect(await command).toMatchObject({ exitCode: 0, stderr: '' });
});
