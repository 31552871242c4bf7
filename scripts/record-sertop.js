#!/usr/bin/env node
// Records a replay of Sample.v for test/coq/sertop/recorded.test.ts, on a version of sertop that no
// toolchain here can install. Usage, after `make build`: scripts/record-sertop.js IMAGE
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { PassThrough } from 'node:stream';

import { findInstallation } from '../dist/coq/installation.js';
import { startSertop } from '../dist/coq/sertop/sertop.js';
import { replayFile } from '../dist/extract/replay.js';
import { imageBuild } from '../dist/index.js';
import { SourceText } from '../dist/model/source-text.js';
import { connectEngine } from '../dist/runtime/docker/connect.js';

const folder = path.join(import.meta.dirname, '..', 'test', 'fixtures', 'recordings');
const { image, contents } = await imageBuild(folder, { from: process.argv[2] });
const sandbox = await (await connectEngine()).startSandbox({ image, memory: 2 ** 31 });
const installed = await findInstallation(sandbox, contents.coq);

for (const hasProbe of new Set([installed.hasProbe, false]))
  await record({ ...installed, hasProbe });
await sandbox.close();

async function record(installation) {
  const [sent, received] = [[], []];
  const spawn = async (command) => {
    const sertop = await sandbox.spawn(command);
    const stdin = new PassThrough().on('data', (bytes) => sent.push(bytes));
    stdin.pipe(sertop.stdin);
    async function* stdout() {
      for await (const bytes of sertop.stdout) yield received[received.push(bytes) - 1];
    }
    return { ...sertop, stdin, stdout: stdout() };
  };
  const call = { cwd: '/tmp', args: ['-Q', '.', 'P', 'Sample.v'], env: {} };
  const options = { installation, library: 'P.Sample', asts: true, timeout: 60 };
  await replayFile({
    source: new SourceText(readFileSync(path.join(folder, 'Sample.v'))),
    compiled: false,
    terms: true,
    startProver: () => startSertop({ spawn }, call, options),
    namesToLocate: ({ start }) => (start > 200 ? ['M.flip'] : []),
  });

  const requests = Buffer.concat(sent).toString().split('\n');
  const replies = Buffer.concat(received)
    .toString()
    .split(/(?<=Completed\)\0)/);
  const lines = replies.flatMap((reply, i) => [
    `> ${requests[i]}`,
    ...reply
      .split('\0')
      .flatMap((frame) => (frame && !frame.includes('(FileLoaded') ? `< ${frame}` : [])),
  ]);
  const name = `sertop-${installation.series}${installation.hasProbe ? '' : '-unaided'}.txt`;
  writeFileSync(path.join(folder, name), `${lines.join('\n')}\n`);
}
