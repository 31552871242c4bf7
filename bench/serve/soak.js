import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

import { connectEngine } from '../../dist/runtime/docker/connect.js';
import { startServer } from './server.js';
import { attemptsAt, median, shuffled } from './workload.js';

const [TOTAL, CLIENTS, WINDOW] = [Number(process.env.ATTEMPTS ?? 50_000), 8, 10_000];
const [KILL_EVERY_MS, SAMPLE_EVERY_MS] = [7000, 2000];
const LOOP = {
  script: 'do 100000 (do 100000 idtac).',
  verdict: 'timeout',
  every: 500,
  timeout: 0.25,
};
const HOG = {
  script: `Inductive tree := leaf | node (a b : tree).
    let big := eval vm_compute in ((fix grow n := match n with O => leaf | S m => node (grow m) (grow m) end) 40%nat) in idtac.`,
  verdict: 'failed',
  every: 2500,
};

/** Compares each verdict under abuse with that of a calm server. The engine must be on this machine. */
export async function measureSoak({ source, proofs, problems }) {
  const theorems = [...proofs.slice(0, 6), ...problems.slice(0, 4)];
  const server = await startServer(source, '--prover-memory=700m');
  const groups = theorems.map(attemptsAt);
  const expected = [];
  for (const group of groups) expected.push((await server.check(group)).map(summaryOf));

  const counts = { sent: 0, answered: 0, changed: 0, loops: 0, hogs: 0, kills: 0 };
  const order = shuffled(Array.from({ length: 997 }, (_, i) => i % groups.length));
  const send = async (attempts, wanted, terms, describe = summaryOf) => {
    counts.sent += attempts.length;
    for (const [i, result] of (await server.check(attempts, terms)).entries()) {
      counts.answered++;
      if (describe(result) === wanted[i]) continue;
      counts.changed++;
      console.error(`Expected ${wanted[i]}, but got ${summaryOf(result)}: ${result.reason}`);
    }
  };
  let turn = 0;
  const client = async () => {
    while (counts.sent < TOTAL) {
      const index = order[turn++ % order.length];
      for (const [name, { script, verdict, every, timeout }] of Object.entries({
        loops: LOOP,
        hogs: HOG,
      })) {
        if (counts[name] >= Math.floor(counts.sent / every)) continue;
        counts[name]++;
        await send(
          [{ ...theorems[index], script }],
          [verdict],
          { timeout },
          (result) => result.verdict,
        );
      }
      await send(groups[index], expected[index]);
    }
  };

  const start = performance.now();
  const samples = [];
  let isDone = false;
  const repeat = async (delay, work) => {
    while ((await sleep(delay), !isDone)) await work();
  };
  await Promise.all([
    Promise.all(Array.from({ length: CLIENTS }, client)).finally(() => (isDone = true)),
    repeat(KILL_EVERY_MS, async () => {
      const provers = await proversOf(server);
      if (kill(provers[(counts.kills * 7) % provers.length])) counts.kills++;
    }),
    repeat(SAMPLE_EVERY_MS, async () => {
      const provers = (await proversOf(server)).map(megabytesOf).reduce((a, b) => a + b, 0);
      samples.push({
        window: Math.floor(counts.answered / WINDOW),
        server: megabytesOf(server.pid),
        provers,
      });
    }),
  ]);
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  const provers = await server.proverEvents();
  await server.stop();

  const mediansOf = (field) =>
    Array.from({ length: Math.ceil(TOTAL / WINDOW) }, (_, i) =>
      median(samples.filter(({ window }) => window === i).map((sample) => sample[field]))?.toFixed(
        0,
      ),
    ).join(', ');
  return {
    ...counts,
    seconds,
    provers,
    'server, median MB in each 10,000': mediansOf('server'),
    'provers, median MB in each 10,000': mediansOf('provers'),
  };
}

function summaryOf({ verdict, tried, accepted, axioms }) {
  return JSON.stringify({ verdict, tried, accepted, axioms });
}

/** The process ids of the provers in this server's own containers. */
async function proversOf({ pid }) {
  const { docker } = await connectEngine();
  const own = (await docker.listContainers()).filter(({ Labels }) =>
    Labels['coqtainer.process']?.endsWith(`.${pid}`),
  );
  const lists = await Promise.all(
    own.map(({ Id }) =>
      docker
        .getContainer(Id)
        .top()
        .catch(() => ({})),
    ),
  );
  return lists
    .flatMap(({ Processes }) => Processes ?? [])
    .filter((row) => row.at(-1).startsWith('sertop'))
    .map(([, id]) => Number(id));
}

function kill(pid) {
  try {
    return pid > 0 && process.kill(pid, 'SIGKILL');
  } catch {
    return false; // It has just ended.
  }
}

function megabytesOf(pid) {
  try {
    return Number(/^RssAnon:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1000;
  } catch {
    return 0; // It has just ended.
  }
}
