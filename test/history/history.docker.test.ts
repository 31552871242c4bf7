import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';

import { split } from 'shlex';
import { beforeAll, describe, expect, test, vi } from 'vitest';

import { benchmarkAdd, benchmarkHistory, history, repairsMine, status } from '../../src/index.js';
import { coqtainer } from '../support/cli.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { LOOP } from '../support/sessions.js';
import { slowTest } from '../support/slow.js';

const lemma = (tactic) => `Lemma l : True.\nProof.\n  ${tactic}.\nQed.\n`;
const outcomes = (reports) =>
  reports.map(({ runs }) => runs.map(({ coq, status }) => `${coq} ${status}`).join());

describe('a history with failures', () => {
  const { folder, id: empty } = repository({ 'README.md': 'To come' });
  const good = commit(folder, { 'A.v': lemma('exact I'), 'B.v': 'Definition b := 1.' });
  const broken = commit(folder, { 'A.v': lemma('exact 0') });
  const badOpam = commit(folder, { 'A.v': lemma('auto'), 'p.opam': 'depends: [' });
  const dataset = freshPath('dataset');
  const flags = ['--dataset', dataset, '--coq', '8.20'];
  let run, watched;

  beforeAll(async () => {
    const watcher = coqtainer(['status', '--watch', '--json', '--dataset', dataset]);
    let lines = 0;
    watcher.stdout.on('data', (chunk) => (lines += String(chunk).split('\n').length - 1));
    run = await coqtainer(['history', folder, ...flags, '--json']);
    await vi.waitUntil(() => lines >= 4, { timeout: 30_000 });
    watcher.kill('SIGINT');
    watched = await watcher;
  });

  test('does not fail, and classes each failure', async () => {
    expect(run).toMatchObject({ exitCode: 0, stderr: /4 commits: 1 built, 3 failed/ });
    const { commits } = JSON.parse(run.stdout);
    expect(commits.map(({ commit, runs }) => [commit, runs[0].diagnosis])).toMatchObject([
      [empty, { class: 'other-error', message: 'The commit has no .v file.', log: /error\.log$/ }],
      [good, null],
      [broken, { class: 'build-error', file: 'A.v', line: 3, log: /build\.log$/ }],
      [badOpam, { class: 'other-error', message: /p\.opam/ }],
    ]);
    expect(readFileSync(commits[2].runs[0].diagnosis.log, 'utf8')).toContain('"./A.v", line 3');
  });

  test('can be followed from another terminal', () => {
    const seen = watched.stdout.split('\n').map((line) => JSON.parse(line).commit);
    expect(seen.sort()).toEqual([empty, good, broken, badOpam].sort());
    expect(watched).toMatchObject({ exitCode: 0, stderr: /\[\d\/4\] repo \w{12}: / });
  });

  test('gives a command that shows just that failure again', async () => {
    const [{ diagnosis }] = await status({ dataset, commit: broken });
    expect((await coqtainer(['status', '--dataset', dataset])).stdout).toContain(
      diagnosis.reproduce,
    );
    const again = await coqtainer(split(diagnosis.reproduce).slice(1), { cwd: writeFiles({}) });
    expect(again.stderr).toMatch(/failed +A\.v:3: [^]*B\.v: --files leaves it out/);
  });

  test('does nothing twice, and with --retry only the failures', async () => {
    const skipped = async (options) =>
      (await history(folder, { dataset, coq: '8.20', ...options })).map((each) => each.skipped);
    expect(await skipped()).toEqual([true, true, true, true]);
    expect(await skipped({ retry: true })).toEqual([false, true, false, false]);
  });

  test('keeps a run where a new one could not even be planned', async () => {
    const options = { dataset, coq: '8.20', packages: ['absent'] };
    expect(outcomes(await history(folder, { ...options, commits: [good] }))).toEqual(['8.20.1 ok']);
    const [{ runs }] = await history(folder, {
      ...options,
      commits: [good],
      dataset: freshPath('dataset'),
    });
    expect(runs[0].diagnosis).toMatchObject({ class: 'other-error', message: /absent/ });
  });
});

slowTest('has one time limit for the build and one for the replay', async () => {
  const { folder } = repository({ 'A.v': `Goal True. ${LOOP} Qed.` });
  commit(folder, { 'A.v': lemma('exact I') });
  const options = { dataset: freshPath('dataset'), coq: '8.20' };
  const [slowBuild] = await history(folder, {
    ...options,
    range: 'HEAD~',
    buildTimeout: 3,
    replayTimeout: 1,
  });
  expect(slowBuild.runs[0].diagnosis).toMatchObject({
    class: 'build-error',
    reproduce: /--build-timeout 3/,
  });

  const last = { ...options, maxCommits: 1 };
  const [slowReplay] = await history(folder, { ...last, replayTimeout: 0.001, prover: 'sertop' });
  expect(slowReplay.runs[0].diagnosis).toMatchObject({
    class: 'extract-error',
    file: 'A.v',
    message: /--replay-timeout/,
    log: /replay\.log$/,
  });
  expect(await history(folder, { ...last, retry: true })).toMatchObject([{ built: true }]);
});

test("goes through a benchmark, with each commit's own build", async () => {
  const { folder } = repository({ 'A.v': lemma('exact I'), Make: '-Q . P\nA.v\n' });
  git(folder, 'mv', 'Make', '_CoqProject');
  commit(folder, { 'A.v': lemma('auto') });
  const at = { benchmark: freshPath('benchmark'), dataset: freshPath('dataset') };
  await benchmarkAdd(folder, { ...at, coq: '8.20' });
  writeFiles({ 'plain.opam': 'opam-version: "2.0"\nurl { src: "./" }\n' }, at.benchmark);
  rmSync(folder, { recursive: true });

  const { commits, failures } = await benchmarkHistory(at);
  expect(outcomes(commits)).toEqual(['8.20.1 ok', '8.20.1 ok']);
  expect(failures).toMatchObject([
    { file: path.join(at.benchmark, 'plain.opam'), error: /not in Git/ },
  ]);
  expect(await repairsMine(at)).toMatchObject({ pairs: 1, passes: 1 });
});
