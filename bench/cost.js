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
const projectOf = (name) => PROJECTS.find((each) => each.name === name);
const tarballOf = (name) => download(projectOf(name));
const round = (value, digits = 2) => Number(value.toFixed(digits));
const fresh = (dataset, more) => ({ coq: COQ, rebuild: true, dataset: at(dataset), ...more });

const extractions = new Map();
/** With the default route unless `prover` is given. */
async function extractionOf(name, prover) {
  const key = `${name}-${prover ?? 'recorder'}`;
  if (!extractions.has(key)) {
    const options = fresh(key, { coq: projectOf(name).coq, prover });
    extractions.set(key, await measureExtraction(await tarballOf(name), options));
  }
  return extractions.get(key);
}

const plainBuilds = new Map();

/** Each project's extraction as a multiple of its plain build, which runs just before the first. */
async function ratios(names, prover) {
  const { coq } = projectOf(names[0]);
  const [table, sums] = [{}, {}];
  const overPlain = ({ plain, plainWall, total, wall, containers, host, engine }) => ({
    'plain, CPU s': round(plain, 0),
    containers: round(containers / plain),
    host: round(host / plain),
    engine: round(engine / plain),
    CPU: round(total / plain),
    wall: round(wall / plainWall),
  });
  for (const name of names) {
    if (!plainBuilds.has(name)) {
      // The first extraction reads the image from the disk and lists its libraries, which later ones reuse.
      await measureExtraction(await tarballOf(name), fresh('warm', { coq, detail: 'text' }));
      plainBuilds.set(name, await measurePlainBuild(await tarballOf(name), { coq }));
    }
    const plain = plainBuilds.get(name);
    const extracted = await extractionOf(name, prover);
    const spent = { ...extracted, plain: plain.total, plainWall: plain.wall };
    table[name] = { ...overPlain(spent), 'host, MB': round(spent.megabytes, 0) };
    console.error(name, spent.backend, JSON.stringify(table[name]));
    for (const [key, value] of Object.entries(spent)) sums[key] = (sums[key] ?? 0) + value;
  }
  table.all = overPlain(sums);
  return table;
}

const ON_COQ_8 = ['ext-lib', 'reglang', 'stdpp', 'flocq'];
const ON_ROCQ_9 = ['ext-lib-new', 'stdpp-new'];
const recorder8 = () => ratios(ON_COQ_8);
const recorder9 = () => ratios(ON_ROCQ_9);
// The replay takes twice as long, so it gets the smaller projects.
const sertop8 = () => ratios(ON_COQ_8.slice(0, 2), 'sertop');
const coqidetop9 = () => ratios(ON_ROCQ_9.slice(0, 1), 'coqidetop');

async function stdpp() {
  const { megabytes, sentences } = await extractionOf('stdpp');
  const dataset = ['--dataset', at('stdpp-recorder')];
  const again = ['extract', await tarballOf('stdpp'), '--coq', COQ, ...dataset];
  const exporting = await medianOf(5, () => measureCommand(['export', 'steps', ...dataset]));
  const starting = await medianOf(5, () => measureCommand(['export', 'runs', ...dataset]));
  const unchanged = await medianOf(3, () => measureCommand(again));
  return {
    'host memory, MB': round(megabytes, 0),
    sentences,
    'dataset, bytes a sentence': round((await sizeOfFolder(at('stdpp-recorder'))) / sentences, 0),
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
    'one leaf edited, files extracted': edited.replayed,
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

const PARTS = {
  help,
  recorder8,
  stdpp,
  sertop8,
  recorder9,
  coqidetop9,
  jobs,
  longFile,
  largeProject,
};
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
