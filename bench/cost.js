// Measures what coqtainer costs beside Coq's own work. docs/scaling.md has the results.
// It needs Linux, a local engine and an idle machine. Arguments name the parts to run.
import { appendFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';

import { download, PROJECTS } from '../test/corpus/download.js';
import { measureCommand, medianOf, sizeOfFolder } from './cost/commands.js';
import { measureExtraction } from './cost/extraction.js';
import { generateProject } from './cost/generated.js';
import { measurePlainBuild } from './cost/plain-build.js';

const COQ = '8.20';
const LEAF = 'theories/Data/Monads/FuelMonadLaws.v';

const scratch = mkdtempSync(path.join(tmpdir(), 'coqtainer-bench-'));
const at = (name) => path.join(scratch, name);
const tarballOf = (name) => download(PROJECTS.find((each) => each.name === name));
const round = (value, digits = 2) => Number(value.toFixed(digits));
const fresh = (dataset, more) => ({ coq: COQ, rebuild: true, dataset: at(dataset), ...more });

const extractions = new Map();
async function extractionOf(name) {
  if (!extractions.has(name))
    extractions.set(name, await measureExtraction(await tarballOf(name), fresh(name)));
  return extractions.get(name);
}

async function ratios() {
  const seconds = {};
  // The first use of an image reads it from the disk, which would count against the first project.
  await measureExtraction(generateProject(at('warm-up'), [10]), fresh('warm'));
  for (const name of ['ext-lib', 'reglang', 'stdpp', 'flocq']) {
    const plain = await measurePlainBuild(await tarballOf(name), { coq: COQ });
    const { build, replay, total, host, engine } = await extractionOf(name);
    const parts = { traced: build.containers, replay: replay.containers, host, engine, total };
    seconds[name] = { plain: plain.total, ...parts };
    console.error(name, seconds[name], 'dataset, bytes:', await sizeOfFolder(at(name)));
  }
  const sum = (key) => Object.values(seconds).reduce((total, each) => total + each[key], 0);
  seconds.all = Object.fromEntries(Object.keys(seconds.stdpp).map((key) => [key, sum(key)]));
  const overPlain = ({ plain, ...parts }) => ({
    'plain build, CPU s': round(plain, 0),
    ...Object.fromEntries(Object.entries(parts).map(([key, each]) => [key, round(each / plain)])),
  });
  return Object.fromEntries(Object.entries(seconds).map(([name, each]) => [name, overPlain(each)]));
}

async function stdpp() {
  const { megabytes, sentences } = await extractionOf('stdpp');
  const dataset = ['--dataset', at('stdpp')];
  const again = ['extract', await tarballOf('stdpp'), '--coq', COQ, ...dataset];
  const exporting = await medianOf(5, () => measureCommand(['export', 'steps', ...dataset]));
  const starting = await medianOf(5, () => measureCommand(['export', 'runs', ...dataset]));
  const unchanged = await medianOf(3, () => measureCommand(again));
  return {
    'host memory, MB': round(megabytes, 0),
    sentences,
    'dataset, bytes a sentence': round((await sizeOfFolder(at('stdpp'))) / sentences, 0),
    'unchanged again, s': round(unchanged.seconds),
    'unchanged again, Coq started': /Compiling|Replaying/.test(unchanged.stderr),
    ...describeExport(exporting),
    'the same, less the start': round(exporting.lines / (exporting.seconds - starting.seconds), 0),
  };
}

function describeExport({ lines, seconds, megabytes }) {
  return {
    'export steps, rows': lines,
    'export steps, rows a second': round(lines / seconds, 0),
    'export steps, MB': round(megabytes, 0),
  };
}

async function jobs() {
  const folder = at('ext-lib-folder');
  mkdirSync(folder);
  await execa`tar -x --strip-components=1 -C ${folder} -f ${await tarballOf('ext-lib')}`;
  const one = await measureExtraction(folder, fresh('one-job', { jobs: 1 }));
  const two = await measureExtraction(folder, fresh('two-jobs', { jobs: 2 }));
  // New each time, or else the build that the last benchmark left would serve.
  appendFileSync(path.join(folder, LEAF), `\nDefinition edited_${Date.now()} := 0.\n`);
  const edited = await measureExtraction(folder, { coq: COQ, dataset: at('two-jobs') });
  return {
    '--jobs 1, s': round(one.wall, 0),
    '--jobs 2 over --jobs 1': round(two.wall / one.wall),
    'one leaf edited, compiled': edited.compiled.join(' '),
    'one leaf edited, files replayed': edited.replayed,
    'one leaf edited, CPU s': round(edited.total, 1),
  };
}

async function longFile() {
  const timeOf = async (sentences) => {
    const folder = generateProject(at(`file-${sentences}`), [sentences]);
    return (await measureExtraction(folder, fresh(`of-${sentences}`))).wall;
  };
  const [short, long] = [await timeOf(3000), await timeOf(30_000)];
  return { '3,000 sentences, s': round(short, 1), '30,000 over 3,000': round(long / short, 1) };
}

/** Ten times stdpp's files and sentences, and ten files as long as its longest. */
async function largeProject() {
  const lengths = [...Array(10).fill(6600), ...Array(520).fill(420)];
  const folder = generateProject(at('large-project'), lengths);
  const { megabytes, sentences } = await measureExtraction(folder, fresh('large'));
  const exporting = await measureCommand(['export', 'steps', '--dataset', at('large')]);
  return { 'host memory, MB': round(megabytes, 0), sentences, ...describeExport(exporting) };
}

async function help() {
  const { seconds } = await medianOf(11, () => measureCommand(['--help']));
  return { '--help, ms': round(seconds * 1000, 0) };
}

const PARTS = { help, ratios, stdpp, jobs, longFile, largeProject };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
try {
  const unknown = wanted.find((name) => !(name in PARTS));
  if (unknown) throw new Error(`${unknown} is none of ${Object.keys(PARTS).join(', ')}.`);
  const memory = `${round(totalmem() / 2 ** 30, 0)} GiB`;
  console.log(`${cpus().length} × ${cpus()[0].model}, ${memory}, Node ${process.version}`);
  for (const name of wanted) {
    console.log(name);
    console.table(await PARTS[name]());
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
