import { once } from 'node:events';
import { createInterface } from 'node:readline';

import { Ajv2020 } from 'ajv/dist/2020.js';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { serve } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { coqtainer } from '../support/cli.js';
import { containersOf } from '../support/containers.js';
import { freshPath, writeFiles } from '../support/files.js';
import { clientOf, HOG, servedProject } from '../support/server.js';
import { killProvers, LOOP, NOTHING, runningFor } from '../support/sessions.js';

const [coq, full] = ['8.20', '8.20.1'];
const source = servedProject();
const other = writeFiles({ 'A.v': 'Lemma a : 1 = 1. Proof. auto. Qed.' }, freshPath('other'));
const at = (file, name) => ({ project: 'served', file, name });
const [TRIVIAL, BOTH] = [at('Basics.v', 'trivial_one'), at('Basics.v', 'both')];
const ADD_ZERO = at('Trees.v', 'add_zero');
const BUSY = 'coqtainer_provers{state="busy"}';

let server, client;
beforeAll(async () => {
  const limits = { jobs: 2, memory: '3g', proverMemory: '600m', queueSize: 8 };
  server = await serve([source, other], { coq, port: 0, ...limits });
  client = clientOf(server);
});
afterAll(() => server.close());

async function expectToBeDescribed(route, reply) {
  const { paths } = await client.post('/openapi.json');
  const [{ responses }] = Object.values(paths[route]);
  const { schema } = responses[200].content['application/json'];
  const ajv = new Ajv2020({ strict: false });
  expect(ajv.validate(schema, reply), ajv.errorsText()).toBe(true);
}

describe('/v1/check', () => {
  test('judges several projects and standalone problems, in order', async () => {
    const results = await client.check([
      { ...BOTH, script: 'auto. Qed.', id: 'first' },
      { project: 'other', file: 'A.v', name: 'a', script: 'exact I. Qed.' },
      { problem: 'Lemma p : 2 > 1. Admitted.', script: 'auto. Qed.' },
      { ...TRIVIAL, script: 'Admitted.' },
      { ...TRIVIAL, project: 'examples/sorting', script: '' },
      { ...TRIVIAL, project: null, script: '' },
      { file: 5, id: 7 },
    ]);
    expect(results).toMatchObject([
      { id: 'first', verdict: 'proved', project: 'served', coq: full, axioms: [] },
      { verdict: 'failed', project: 'other', goals: { focused: [{ conclusion: '1 = 1' }] } },
      { verdict: 'proved', name: 'p' },
      { verdict: 'rejected', tried: true },
      { tried: false, reason: /no project examples\/sorting here. The projects are served, other/ },
      { tried: false, reason: /needs a project/ },
      { tried: false, id: 7, reason: /^Item 7 is no attempt/ },
    ]);
    await expectToBeDescribed('/v1/check', { results });
    await expectToBeDescribed('/v1/projects', await client.post('/v1/projects'));
    expect(await client.metric('coqtainer_verdicts_total{verdict="not_tried"}')).toBe(3);
  });

  test('gives an id back digit for digit', async () => {
    const response = await client.send(
      '/v1/check',
      '{"attempts": [{"id": 12345678901234567890123}]}',
    );
    expect(await response.text()).toContain('"id":12345678901234567890123,');
  });

  test("takes a request's own terms, and uses the same prover for them", async () => {
    const started = () => client.metric('coqtainer_prover_events_total{event="started"}');
    await expect.poll(() => client.metric(BUSY)).toBe(0);
    const before = await started();
    const verdictOn = async (script, terms) =>
      (await client.check([{ ...BOTH, script }], terms))[0].verdict;
    expect(await verdictOn('auto.')).toBe('failed');
    expect(await verdictOn('auto.', { lenient: true })).toBe('proved');
    expect(await verdictOn(LOOP, { timeout: 0.2 })).toBe('timeout');
    expect(await started()).toBe(before);
  });

  test('a loop and a memory hog cost only themselves', async () => {
    const scripts = [HOG, 'auto. Qed.', 'induction n; auto. Qed.'];
    expect(await client.check(scripts.map((script) => ({ ...ADD_ZERO, script })))).toMatchObject([
      { verdict: 'failed', error: { kind: 'crash', message: /memory/ } },
      { verdict: 'proved' },
      { verdict: 'proved' },
    ]);

    const leaving = new AbortController();
    const looping = client.check([{ ...BOTH, script: LOOP }], {}, { signal: leaving.signal });
    await expect.poll(() => client.metric(BUSY)).toBe(1);
    expect(await client.check([{ ...BOTH, script: 'auto. Qed.' }])).toMatchObject([
      { verdict: 'proved' },
    ]);
    leaving.abort();
    await expect(looping).rejects.toThrow('aborted');
    await expect.poll(() => client.metric(BUSY)).toBe(0);
  });

  test('a full queue answers 429, and a client that leaves empties it', async () => {
    const leaving = new AbortController();
    const looping = client.check(
      Array(8).fill({ ...BOTH, script: LOOP }),
      {},
      { signal: leaving.signal },
    );
    await expect.poll(() => client.metric('coqtainer_unanswered')).toBe(8);
    const refused = await client.send('/v1/check', { attempts: [{}] });
    expect([refused.status, refused.headers.get('Retry-After')]).toEqual([429, '1']);

    leaving.abort();
    await expect(looping).rejects.toThrow('aborted');
    for (const series of ['coqtainer_unanswered', 'coqtainer_waiting_jobs', BUSY])
      await expect.poll(() => client.metric(series)).toBe(0);
  });

  test('a prover that is killed, or the loss of every container, changes no verdict', async () => {
    const attempt = { ...BOTH, script: `try timeout 2 (${LOOP.slice(0, -1)}). auto. Qed.` };
    const judging = client.check([attempt]);
    await expect.poll(() => client.metric(BUSY)).toBe(1);
    await killProvers(source, full);
    expect(await judging).toMatchObject([{ verdict: 'proved' }]);

    const { docker } = await connectEngine();
    for (const { Id } of await containersOf(source, full))
      await docker.getContainer(Id).remove({ force: true, v: true });
    expect(await client.check([{ ...BOTH, script: 'auto. Qed.' }])).toMatchObject([
      { verdict: 'proved' },
    ]);
  });

  test('a prover that has grown is recycled', async () => {
    const recycled = () => client.metric('coqtainer_prover_events_total{event="recycled"}');
    await client.check([{ ...ADD_ZERO, script: 'auto. Qed.' }]);
    await expect.poll(() => client.metric(BUSY)).toBe(0);
    const before = await recycled();
    const big =
      'let big := eval vm_compute in (match grow 23 with leaf => 0 | _ => 1 end) in idtac';
    const script = `${big}. try timeout 2 (${LOOP.slice(0, -1)}). auto. Qed.`;
    expect(await client.check([{ ...ADD_ZERO, script }])).toMatchObject([{ verdict: 'proved' }]);
    await expect.poll(recycled).toBe(before + 1);
  });
});

describe('sessions', () => {
  test('try several tactics on a state, and give equal goals one hash', async () => {
    const opened = await client.open(BOTH);
    expect(opened).toMatchObject({
      name: 'Served.Basics.both',
      statement: /^Lemma both/,
      finished: false,
    });
    const results = await client.run(
      opened.state,
      [
        'intros a b.',
        'intro a. intro b.',
        'intros.',
        'auto.',
        'idtac. exact I.',
        LOOP,
        'Print double.',
        'Cd "/tmp".',
      ],
      { timeout: 0.5 },
    );
    expect(results).toMatchObject([
      {
        ok: true,
        state: { steps: ['intros a b.'] },
        goals: { focused: [{ conclusion: 'A /\\ B' }] },
      },
      { hash: results[0].hash },
      { hash: expect.not.stringContaining(results[0].hash) },
      { finished: true },
      { ok: false, error: { kind: 'coq', start: 13 } },
      { ok: false, error: { kind: 'timeout' } },
      { hash: opened.hash, messages: [{ text: /^double =/ }] },
      { ok: false, error: { kind: 'refused' } },
    ]);
    await expectToBeDescribed('/v1/sessions/open', opened);
    await expectToBeDescribed('/v1/sessions/run', { results });
  });

  test('keep apart the states of problems that share a prover, and survive its loss', async () => {
    const states = [];
    for (const goal of ['True /\\ 0 = 0', 'True /\\ 1 = 1']) {
      const { state } = await client.open({ problem: `Goal ${goal}.` });
      states.push((await client.run(state, ['split. exact I.']))[0].state);
    }
    const [{ state: ofFile }] = await client.run({ ...BOTH, steps: [] }, ['intros a b.']);
    await killProvers(source, full);
    const goalsAt = async (state) => (await client.run(state, ['']))[0].goals.focused;
    expect(await Promise.all([...states, ofFile].map(goalsAt))).toMatchObject(
      ['0 = 0', '1 = 1', 'A /\\ B'].map((conclusion) => [{ conclusion }]),
    );
  });

  test('say why a state cannot be reached', async () => {
    await expect(client.open(at('Basics.v', 'absent'))).rejects.toThrow(
      /422.*has no proof called absent/,
    );
    await expect(client.run({ ...BOTH, steps: ['intro.', 'exact I.'] }, [''])).rejects.toThrow(
      /422.*Step 2/,
    );
    await expect(client.open({ ...BOTH, start: 'x', statement: '' })).rejects.toThrow(/400.*start/);
  });
});

test("a second server goes on from the first one's state, and drains on SIGTERM", async () => {
  const [{ state }] = await client.run({ ...BOTH, steps: [] }, ['intros a b.']);
  await server.close();
  const command = coqtainer(['serve', source, '--coq', coq, '--port', '0', '--json']);
  const [greeting] = await once(createInterface(command.stdout), 'line');
  const second = clientOf(JSON.parse(greeting));

  const running = second.run(state, [`try timeout 1 (${LOOP.slice(0, -1)}). auto.`]);
  await expect.poll(() => second.metric(BUSY)).toBe(1);
  command.kill('SIGTERM');
  expect(await running).toMatchObject([{ finished: true }]);
  expect(await command).toMatchObject({ exitCode: 0 });
  expect(await runningFor(source, full)).toEqual(NOTHING);
});
