/** Counts containers and processes after each way out. One container holds the built tree, and one the sessions. */
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';

import { build, openProject } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { writeFiles } from '../support/files.js';
import { servedProject } from '../support/server.js';
import { LOOP, NOTHING, runningFor, VERSIONS } from '../support/sessions.js';
import { describeVersions } from '../support/slow.js';

function builtProject({ coq, full }) {
  const source = writeFiles({ 'A.v': 'Lemma a : True. auto. Qed.', 'Gone.v': '', 'Needs.v': '' });
  const script = 'coqc A.v && coqc Gone.v && coqc -ri Gone Needs.v && rm Gone.vo';
  const options = { coq, build: script };
  const running = () => runningFor(source, full);
  const becomes = (counts) => expect.poll(running, { timeout: 60_000 }).toEqual(counts);
  beforeAll(() => build(source, options));

  return { source, script, options, running, becomes };
}

describeVersions({ inCi: '8.20' }, ({ coq, full }) => {
  const { source, options, running, becomes } = builtProject({ coq, full });

  test('a return ends each session, and then the container', async () => {
    {
      await using project = await openProject(source, options);
      {
        await using first = await project.open('A.v');
        await using second = await project.open('A.v');
        await second.sentences();
        expect(await running()).toEqual({ containers: 2, processes: 2 });
      }
      expect(await running()).toEqual({ containers: 2, processes: 0 });
    }
    expect(await running()).toEqual(NOTHING);
  });

  test("a throw does so too, and the error is the caller's own", async () => {
    const mine = new Error('mine');
    let looping;
    const work = async () => {
      await using project = await openProject(source, options);
      await using session = await project.open('A.v');
      looping = session.execute(`Goal True. ${LOOP}`).catch((error) => error);
      await sleep(300);
      throw mine;
    };
    await expect(work()).rejects.toBe(mine);
    expect(await looping).toMatchObject({ code: 'closed' });
    expect(await running()).toEqual(NOTHING);
  });

  test('closing the project closes its sessions, and closing again does nothing', async () => {
    const project = await openProject(source, options);
    const session = await project.open('A.v');
    await Promise.all([project.close(), project.close()]);
    expect(await running()).toEqual(NOTHING);
    await expect(session.execute('Check 0.')).rejects.toMatchObject({ code: 'closed' });
    await expect(project.open('A.v')).rejects.toMatchObject({ code: 'closed' });
    await expect(
      Promise.all([session.close(), session.close(), project.close()]),
    ).resolves.toHaveLength(3);
  });

  test('a failure during start-up leaves nothing', async () => {
    {
      await using project = await openProject(source, options);
      await expect(project.open('Needs.v')).rejects.toMatchObject({
        code: 'session-failed',
        message: expect.stringContaining('Gone'),
      });
      expect(await running()).toEqual({ containers: 2, processes: 0 });
    }
    await expect(openProject(source, { coq, build: 'false' })).rejects.toMatchObject({
      code: 'build-failed',
    });
    expect(await running()).toEqual(NOTHING);
  });

  test('a signal ends a start-up, or an open project, with its reason', async () => {
    const reason = new Error('mine');
    const early = new AbortController();
    const onProgress = ({ text }) => text.startsWith('Compiling') && early.abort(reason);
    await expect(
      openProject(source, { coq, build: 'coqc A.v; sleep 999', signal: early.signal, onProgress }),
    ).rejects.toBe(reason);
    expect(await running()).toEqual(NOTHING);

    const late = new AbortController();
    await using project = await openProject(source, { ...options, signal: late.signal });
    const looping = (await project.open('A.v')).execute(`Goal True. ${LOOP}`);
    await sleep(300);
    late.abort(reason);
    await expect(looping).rejects.toBe(reason);
    await becomes(NOTHING);
  });
});

// These end the whole container, whichever prover is in it.
describe('when the process ends', () => {
  const { coq } = VERSIONS[0];
  const { source, script, options, running, becomes } = builtProject(VERSIONS[0]);

  async function startLooping() {
    const child = coqtainer(['session', source, 'A.v', '--coq', coq, '--build', script]);
    child.stdin.write(`{"op":"goto","to":"a"}\n${JSON.stringify({ op: 'execute', text: LOOP })}\n`);
    await once(child.stdout, 'data');
    expect(await running()).toEqual({ containers: 2, processes: 1 });
    return { child };
  }

  test('Ctrl-C ends the command in order', async () => {
    const { child } = await startLooping();
    child.kill('SIGINT');
    expect((await child).exitCode).toBe(130);
    expect(await running()).toEqual(NOTHING);
  });

  test('nothing outlives a killed command', async () => {
    (await startLooping()).child.kill('SIGKILL');
    await becomes(NOTHING);
  });

  test('nothing outlives a program that Ctrl-C ends with no handler, or that forgets to close', async () => {
    const program = (ending) => `import { openProject } from 'coqtainer';
      const project = await openProject(${JSON.stringify(source)}, ${JSON.stringify(options)});
      (await project.open('A.v')).execute('Goal True. ${LOOP}');
      ${ending}`;
    for (const ending of ["process.kill(process.pid, 'SIGINT')", 'process.exit()']) {
      const { stderr } = await execa({
        reject: false,
        input: program(ending),
      })`node --input-type=module`;
      expect(stderr).toBe('');
      await becomes(NOTHING);
    }
  });
});

test('what a sentence writes reaches neither the built tree nor a session that is apart', async () => {
  const source = servedProject();
  const hasNote = async (session) =>
    !/find file/.test((await session.execute('Load note.')).error.message);
  const writeNote = async (session) => {
    await session.execute('Print Universes "note.v".');
    expect(await hasNote(session)).toBe(true);
  };
  const apart = { memory: 2 ** 30 };
  {
    await using project = await openProject(source);
    await using shared = await project.open('Basics.v');
    await writeNote(shared);
    // The second takes over the container of the first.
    for (let i = 0; i < 2; i++) {
      await using session = await project.open('Basics.v', apart);
      expect(await hasNote(session)).toBe(false);
      await writeNote(session);
    }
  }
  await using project = await openProject(source);
  await using session = await project.open('Basics.v');
  expect(await hasNote(session)).toBe(false);
});
