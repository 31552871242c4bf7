import { setTimeout as sleep } from 'node:timers/promises';

import { execa } from 'execa';
import { beforeAll, expect, test, vi } from 'vitest';

import { extract } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { startPrivateEngine, stopPrivateEngine } from '../../src/runtime/docker/private-engine.js';
import { BIN, coqtainer } from '../support/cli.js';
import { extractAll } from '../support/extraction.js';
import { fixture, freshPath, writeFiles } from '../support/files.js';
import { builtImages } from '../support/images.js';
import { serveOverSsh, serveOverTls } from '../support/remote-engines.js';
import { useOwnPrivateEngine } from '../support/second-engine.js';

const first = await connectEngine();
const here = await extractAll(fixture('proofs'));
useOwnPrivateEngine();

let second;
beforeAll(async () => {
  second = await startPrivateEngine();
});

async function expectSameExports(options) {
  const there = await extractAll(fixture('proofs'), options);
  expect(builtImages(there.events)).toEqual([]);
  expect(JSON.stringify(there.tables)).toBe(JSON.stringify(here.tables));
}

// From here on the second engine has the toolchain, and no base from which to build one.
test('moves an image to another engine, which then gives the same bytes with no build', async () => {
  const script = `set -o pipefail; node "$0" image save "$1" --host "$2" | node "$0" image load --host "$3"`;
  const { stdout } =
    await execa`bash -c ${script} ${BIN} ${here.result.image} ${first.host} ${second.host}`;
  expect(stdout).toBe(here.result.image);
  await expectSameExports({ host: second.host, lock: here.result.lock });
});

test('an engine that restarts in mid-replay is named, and the next run loses nothing', async () => {
  const dataset = freshPath('dataset');
  const options = { coq: '8.20', prover: 'sertop', host: second.host, dataset, jobs: 1 };
  const source = writeFiles({
    'A.v': '(* The longer file, which is replayed first. *) Check 0. Check 1. Check 2. Check 3.',
    // An engine that stops gives its containers ten seconds.
    'B.v': 'Goal True. try timeout 20 do 99999 do 99999 try fail. Abort.',
  });
  let restart;
  const onProgress = ({ text }) => {
    if (text === 'Replaying B.v')
      restart = sleep(500).then(stopPrivateEngine).then(startPrivateEngine);
  };
  await expect(extract(source, { ...options, onProgress })).rejects.toMatchObject({
    code: 'engine-failed',
    message: /it has stopped/,
  });
  await restart;
  expect(await extract(source, options)).toMatchObject({ status: 'ok', reused: 1, notes: [] });
});

test('extracts over ssh, and only from a known host', async () => {
  const { host, distrust } = await serveOverSsh(second);
  await expectSameExports({ host });
  expect(await coqtainer(['engine', 'status', '--host', host])).toMatchObject({ exitCode: 0 });
  distrust();
  await expect(connectEngine({ host })).rejects.toThrow('Host key verification failed');
});

test('extracts over TLS, and only with a certificate', async () => {
  await stopPrivateEngine();
  const { host, certificates } = await serveOverTls();
  vi.stubEnv('DOCKER_TLS_VERIFY', '1');
  vi.stubEnv('DOCKER_CERT_PATH', certificates);
  await vi.waitFor(() => connectEngine({ host }), 60_000);
  await expectSameExports({ host });

  vi.stubEnv('DOCKER_CERT_PATH', writeFiles({}));
  await expect(connectEngine({ host })).rejects.toThrow(/certificate/);
});
