// Times sessions and judging on ext-lib, beside its extraction. docs/sessions.md has the results.
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { build, check, extract, imageBuild, openProject, readRows } from 'coqtainer';

import { download, PROJECTS } from '../test/corpus/download.js';
import { measureCommand } from './cost/commands.js';

const FILE = 'theories/Data/Nat.v';

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { result, ms: performance.now() - start };
}

async function medianOf(count, measure) {
  const times = [];
  for (let i = 0; i < count; i++) times.push(await measure());
  return times.sort((a, b) => a - b)[count >> 1];
}

async function timeJudging(tarball, options) {
  const dataset = mkdtempSync(path.join(tmpdir(), 'coqtainer-bench-'));
  const building = await timed(() => build(tarball, options));
  const prover = options.coq.startsWith('8') ? 'sertop' : 'coqidetop';
  const replay = await timed(() => extract(tarball, { ...options, dataset, prover }));
  const proofs = [];
  for await (const proof of readRows('proofs', { dataset }))
    if (proof.status === 'qed') proofs.push(proof);
  rmSync(dataset, { recursive: true });

  let proved = 0;
  const judging = await timed(async () => {
    for await (const { verdict } of check(tarball, proofs, options)) proved += verdict === 'proved';
  });
  return {
    'qed proofs proved': `${proved} of ${proofs.length}`,
    'build, s': (building.ms / 1000).toFixed(0),
    'replay, s': (replay.ms / 1000).toFixed(0),
    'check, s': (judging.ms / 1000).toFixed(0),
    'check / replay': (judging.ms / replay.ms).toFixed(2),
    'check / (build + replay)': (judging.ms / (building.ms + replay.ms)).toFixed(2),
  };
}

async function timeSessions(tarball, options) {
  const both = await medianOf(5, async () => {
    const opening = await timed(() => openProject(tarball, options));
    const { ms } = await timed(() => opening.result.open(FILE));
    await opening.result.close();
    return opening.ms + ms;
  });

  const project = await openProject(tarball, options);
  const open = await medianOf(5, async () => {
    const { result, ms } = await timed(() => project.open(FILE));
    await result.close();
    return ms;
  });
  const coq = await project.open(FILE);
  const { state } = await coq.execute('Goal forall n : nat, n + 0 = n.');
  const tactic = await medianOf(1001, async () => {
    await coq.restore(state);
    const { result, ms } = await timed(() => coq.execute('intros n.'));
    if (result.goals?.focused.length !== 1) throw new Error(JSON.stringify(result));
    return ms;
  });
  await project.close();
  return {
    'a tactic with its goals, after a rollback, ms': tactic.toFixed(1),
    'open, s': (open / 1000).toFixed(2),
    'openProject and open, s': (both / 1000).toFixed(2),
  };
}

/** The peak memory of `check` for many attempts that each print 1 MB, over that for a few. */
async function measureMemory({ coq }) {
  const folder = mkdtempSync(path.join(tmpdir(), 'coqtainer-bench-'));
  const attempt = {
    problem: 'Goal True.',
    script: `do 100 idtac "${'x'.repeat(10_000)}". exact I. Qed.`,
  };
  const megabytesFor = async (count) => {
    const file = path.join(folder, `${count}.jsonl`);
    writeFileSync(file, `${JSON.stringify(attempt)}\n`.repeat(count));
    return (await measureCommand(['check', file, '--coq', coq])).megabytes;
  };
  const [few, many] = [await megabytesFor(100), await megabytesFor(400)];
  rmSync(folder, { recursive: true });
  return {
    'check, 400 noisy attempts, MB': many.toFixed(0),
    'the same over 100': (many / few).toFixed(2),
  };
}

const columns = {};
for (const project of PROJECTS.filter(({ name }) => name.startsWith('ext-lib'))) {
  const tarball = await download(project);
  // The comment is new for each run, so that no earlier build is taken.
  const options = { coq: project.coq, build: `make -j2 theories # ${randomUUID()}` };
  await imageBuild(tarball, options);
  const figures = {
    ...(await timeJudging(tarball, options)),
    ...(await timeSessions(tarball, options)),
    ...(await measureMemory(options)),
  };
  for (const [name, value] of Object.entries(figures))
    (columns[name] ??= {})[`Coq ${project.coq}`] = value;
}
console.table(columns);
