/** Measures one `extract`, in a process of its own so that its CPU and memory are its alone. */
import { execaNode } from 'execa';

import { readClocks, spentBetween } from './cpu.js';

export async function measureExtraction(source, options) {
  const start = readClocks();
  const { stdout } = await execaNode(import.meta.filename, [source, JSON.stringify(options)]);
  const whole = spentBetween(start, readClocks());
  const inside = JSON.parse(stdout);
  return { ...inside, wall: whole.wall, total: whole.total, engine: whole.engine };
}

async function extractHere(source, options) {
  const { extract } = await import('coqtainer');
  (await import('../../dist/cli/heap.js')).tuneHeap();
  const marks = {};
  const compiled = [];
  const onProgress = ({ text }) => {
    if (text === 'Starting the build') marks.build = readClocks();
    if (text.startsWith('Compiling ')) compiled.push(text.slice('Compiling '.length));
    if (text.startsWith('Replaying ')) marks.replay ??= readClocks();
  };
  const { status, replayed, sentences, failure } = await extract(source, {
    ...options,
    onProgress,
  });
  if (status !== 'ok') throw failure;
  const end = readClocks();
  return {
    compiled,
    replayed,
    sentences,
    build: marks.build && spentBetween(marks.build, marks.replay ?? end),
    replay: marks.replay && spentBetween(marks.replay, end),
    host: end.host,
    megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6,
  };
}

if (process.argv[1] === import.meta.filename)
  console.log(JSON.stringify(await extractHere(process.argv[2], JSON.parse(process.argv[3]))));
