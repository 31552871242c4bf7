/** Measures one `extract`, in a process of its own so that its CPU and memory are its alone. */
import { execaNode } from 'execa';

import { readClocks, spentBetween } from './cpu.js';

export async function measureExtraction(source, options) {
  const first = await measureOnce(source, options);
  // A library's declarations are listed once for all projects, so that is no cost of this one.
  return first.listedLibraries && options.rebuild ? measureOnce(source, options) : first;
}

async function measureOnce(source, options) {
  const start = readClocks();
  const { stdout } = await execaNode(import.meta.filename, [source, JSON.stringify(options)]);
  const whole = spentBetween(start, readClocks());
  const inside = JSON.parse(stdout);
  return { ...whole, ...inside, containers: whole.containers - inside.host };
}

async function extractHere(source, options) {
  const { extract } = await import('coqtainer');
  (await import('../../dist/cli/heap.js')).tuneHeap();
  const compiled = [];
  let listedLibraries = false;
  const onProgress = ({ text }) => {
    if (text.startsWith('Listing the declarations')) listedLibraries = true;
    if (text.startsWith('Compiling ')) compiled.push(text.slice('Compiling '.length));
  };
  const { status, backend, replayed, sentences, failure } = await extract(source, {
    ...options,
    onProgress,
  });
  if (status !== 'ok') throw failure;
  return {
    backend,
    compiled,
    listedLibraries,
    replayed,
    sentences,
    host: readClocks().host,
    megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6,
  };
}

if (process.argv[1] === import.meta.filename)
  console.log(JSON.stringify(await extractHere(process.argv[2], JSON.parse(process.argv[3]))));
