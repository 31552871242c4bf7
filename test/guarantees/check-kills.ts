/** Kills each command that writes a dataset, at seeded moments of its run. */
import { cpSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

import { describe, expect, test, vi } from 'vitest';

import { verify } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { sha256 } from '../../src/text/hash.js';
import { coqtainer } from '../support/cli.js';
import { containersOf, volumesOf } from '../support/containers.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath, readFiles } from '../support/files.js';
import { smallHistory } from '../support/small-history.js';

const COQ = '8.20.1';

/** All but logs, notes on this host, and the drafts that a kill can leave. */
function dataIn(dataset) {
  const files = Object.entries(existsSync(dataset) ? readFiles(dataset) : {});
  return Object.fromEntries(
    files.filter(([name]) => !/^(logs|origins|activity)\/|\.part$/.test(name)),
  );
}

/** The cache also has the declarations of libraries, which `replayed` does not count. */
const isExtractedFile = (name, text) =>
  name.startsWith('cache/') && 'sentences' in JSON.parse(text);
const replayed = (runs) => runs.reduce((sum, each) => sum + each.replayed, 0);

/** `kills` has the number of moments for each command. They are spread over its run, past its start. */
export function checkKills(kills) {
  const source = smallHistory();
  const unbroken = {};
  const COMMANDS = {
    extract: {
      args: () => ['extract', source, '--coq', COQ],
      isWork: isExtractedFile,
      done: (stdout) => replayed([JSON.parse(stdout)]),
    },
    history: {
      args: () => ['history', source, '--coq', COQ],
      isWork: isExtractedFile,
      done: (stdout) => replayed(JSON.parse(stdout).commits),
    },
    mine: {
      args: () => ['repairs', 'mine'],
      startsFrom: 'history',
      // A group's name has one more part, and it is not among the counted verdicts.
      isWork: (name) => /^repairs\/.*\.(fails|passes)\.\w+\.\w+\.json$/.test(name),
      done: (stdout) => ((told) => told.fails + told.passes - told.reused)(JSON.parse(stdout)),
    },
    merge: {
      args: () => ['merge', unbroken.mine.dataset],
      isWork: (name) => name.startsWith('runs/'),
      done: (stdout) => JSON.parse(stdout).runs,
    },
  };

  async function prepare({ args, startsFrom }) {
    const dataset = freshPath('dataset');
    if (startsFrom) cpSync(unbroken[startsFrom].dataset, dataset, { recursive: true });
    const engine = await connectEngine();
    for (const volume of await volumesOf(source, COQ)) await engine.trees.removeIfIdle(volume);
    return { dataset, run: () => coqtainer([...args(), '--dataset', dataset, '--json']) };
  }

  describe.each(Object.entries(COMMANDS).filter(([name]) => name in kills))(
    '%s',
    (name, command) => {
      test('runs unbroken', async () => {
        const { dataset, run } = await prepare(command);
        const { exitCode, stdout, durationMs } = await run();
        expect(exitCode).toBe(0);
        expect(command.done(stdout)).toBeGreaterThan(1);
        const { durationMs: startMs } = await coqtainer(['status', '--dataset', dataset]);
        unbroken[name] = { dataset, durationMs, startMs, done: command.done(stdout) };
      });

      const seeds = Array.from({ length: kills[name] }, (_, seed) => seed);
      test.each(seeds)('killed at moment %i, goes on to the same bytes', async (seed) => {
        const whole = unbroken[name];
        const { dataset, run } = await prepare(command);
        const share =
          (seed + parseInt(sha256(`${name} ${seed}`).slice(0, 4), 16) / 2 ** 16) / seeds.length;
        const start = 0.8 * whole.startMs;
        const victim = run();
        await sleep(start + share * (whole.durationMs - start));
        victim.kill('SIGKILL');
        await victim;

        const left = dataIn(dataset);
        if (Object.keys(left).length > 0) {
          expect((await verify({ dataset })).damage).toEqual([]);
          await hashOfExports({ dataset });
        }
        const { exitCode, stdout, stderr } = await run();
        expect(exitCode, stderr).toBe(0);
        expect(dataIn(dataset)).toEqual(dataIn(whole.dataset));
        const kept = Object.entries(left).filter((file) => command.isWork(...file));
        expect(command.done(stdout)).toBe(whole.done - kept.length);
        const running = async () =>
          (await containersOf(source, COQ)).filter(({ State }) => State === 'running');
        await vi.waitFor(async () => expect(await running()).toEqual([]), 30_000);
      });
    },
  );
}
