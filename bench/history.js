// Measures `history` and `repairs mine` on commits that each touch one leaf file of ext-lib.
// It needs Linux, a local engine and an idle machine. docs/history.md has the results.
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { history, imageBuild, merge, readRows } from 'coqtainer';
import { execa, execaSync } from 'execa';

import { download, PROJECTS } from '../test/corpus/download.js';
import { sizeOfFolder } from './cost/commands.js';
import { readClocks, spentBetween } from './cost/cpu.js';

const COMMITS = 20;
const OPTIONS = { coq: '8.20' };

const scratch = mkdtempSync(path.join(tmpdir(), 'coqtainer-bench-'));
const at = (...parts) => path.join(scratch, ...parts);
const git = (folder, ...args) =>
  execaSync('git', ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.com', ...args], {
    cwd: folder,
  });

function commitAll(folder) {
  git(folder, 'add', '--all');
  git(folder, 'commit', '--message', 'Change');
}

async function timeHistory(folder, dataset, more) {
  const start = readClocks();
  const commits = await history(folder, { ...OPTIONS, dataset, ...more });
  const { wall: seconds, total: cpu } = spentBetween(start, readClocks());
  if (!commits.every(({ built }) => built)) throw new Error(JSON.stringify(commits));
  const replayed = commits.reduce((sum, each) => sum + each.replayed, 0);
  return { commits, seconds, cpu, replayed, bytes: await sizeOfFolder(dataset) };
}

async function leavesIn(dataset) {
  const files = [];
  for await (const file of readRows('files', { dataset }))
    if (file.status === 'ok') files.push(file);
  const required = new Set(files.flatMap(({ dependencies }) => dependencies));
  return files.map(({ file }) => file).filter((file) => !required.has(file));
}

/** In a process of its own, whose peak is then that of the mining alone. */
async function measureMining(dataset) {
  const script = `import { repairsMine } from 'coqtainer';
    const result = await repairsMine({ dataset: process.argv[1] });
    gc();
    console.log(JSON.stringify({ ...result, peak: process.resourceUsage().maxRSS / 1024, heap: process.memoryUsage().heapUsed / 2 ** 20 }));`;
  const args = ['--expose-gc', '--input-type=module', '--eval', script, dataset];
  const start = readClocks();
  const { stdout } = await execa(process.execPath, args, { cwd: import.meta.dirname });
  const { total: cpu } = spentBetween(start, readClocks());
  const { pairs, passes, peak, heap } = JSON.parse(stdout);
  if (passes !== pairs) throw new Error(stdout);
  return {
    pairs,
    'CPU s': Math.round(cpu),
    'peak, MB': Math.round(peak),
    'heap at the end, MB': Math.round(heap),
  };
}

try {
  const [one, many] = [at('one', 'ext-lib'), at('many', 'ext-lib')];
  mkdirSync(one, { recursive: true });
  const tarball = await download(PROJECTS.find(({ name }) => name === 'ext-lib'));
  execaSync('tar', ['-xf', tarball, '-C', one, '--strip-components=1']);
  await imageBuild(one, OPTIONS);
  git(one, 'init');
  commitAll(one);
  // Else the build of another benchmark or test would serve, since the files are the same.
  const single = await timeHistory(one, at('single'), { rebuild: true });

  // Another folder and another dataset, so that nothing of the first run serves. Each leaf gets a
  // lemma at the start, and its own commit then changes that lemma's proof.
  git(scratch, 'clone', one, many);
  const leaves = (await leavesIn(at('single')))
    .slice(0, COMMITS - 1)
    .map((file) => path.join(many, file));
  const lemma = `\nLemma bench_${Date.now()} : True. Proof. exact I. Qed.\n`;
  for (const leaf of leaves) appendFileSync(leaf, lemma);
  git(many, 'commit', '--all', '--amend', '--no-edit');
  for (const leaf of leaves) {
    writeFileSync(
      leaf,
      readFileSync(leaf, 'utf8').replace(/exact I\. Qed\.\n$/, 'constructor. Qed.\n'),
    );
    commitAll(many);
  }
  const all = await timeHistory(many, at('all'));
  const row = ({ commits, seconds, cpu, replayed, bytes }) => ({
    commits: commits.length,
    seconds: Math.round(seconds),
    'CPU s': Math.round(cpu),
    'dataset, kB': Math.round(bytes / 1000),
    'files replayed': replayed,
    'over one commit': (seconds / single.seconds).toFixed(2),
  });
  console.table([single, all].map(row));

  await merge([at('all')], { dataset: at('few') });
  const later = all.commits.slice(COMMITS / 4).map(({ commit }) => commit.slice(0, 12));
  for (const name of readdirSync(at('few', 'runs')))
    if (later.some((commit) => name.includes(commit))) rmSync(at('few', 'runs', name));
  console.table([await measureMining(at('few')), await measureMining(at('all'))]);
} finally {
  rmSync(scratch, { recursive: true });
}
