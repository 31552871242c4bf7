import { closeSync, createReadStream, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';

const BIN = path.join(import.meta.dirname, '..', '..', 'bin', 'coqtainer.js');
const TELL_MEMORY = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;
// Node parses this file of certificates before it runs any program, which is no cost of ours.
const env = { NODE_EXTRA_CA_CERTS: undefined };

/** Runs coqtainer from its start to its exit, with its output going to a file. */
export async function measureCommand(args) {
  const output = path.join(tmpdir(), `coqtainer-bench-${process.pid}.out`);
  const descriptor = openSync(output, 'w');
  try {
    const argv = ['--import', TELL_MEMORY, BIN, ...args];
    const { durationMs, stderr } = await execa(process.execPath, argv, { stdout: descriptor, env });
    let lines = 0;
    for await (const chunk of createReadStream(output, 'latin1'))
      lines += chunk.split('\n').length - 1;
    const megabytes = (Number(stderr.split('\n').at(-1)) * 1024) / 1e6;
    return { seconds: durationMs / 1000, megabytes, lines, stderr };
  } finally {
    closeSync(descriptor);
    rmSync(output);
  }
}

export async function medianOf(count, measure) {
  const results = [];
  for (let i = 0; i < count; i++) results.push(await measure());
  return results.sort((a, b) => a.seconds - b.seconds)[count >> 1];
}

/** In bytes on the disk, where each file takes whole blocks. */
export async function sizeOfFolder(folder) {
  return parseInt((await execa`du -s --block-size=1 ${folder}`).stdout);
}
