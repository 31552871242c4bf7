import { readFileSync } from 'node:fs';

import { expect, test } from 'vitest';

import { reachEngine } from '../../../src/runtime/docker/engine.js';
import { treeLabels } from '../../../src/runtime/docker/labels.js';
import { startPrivateEngine } from '../../../src/runtime/docker/private-engine.js';
import { privateEngineLayout } from '../../../src/runtime/docker/private-layout.js';
import { coqtainer } from '../../support/cli.js';
import { asRoot, useOwnPrivateEngine } from '../../support/second-engine.js';

useOwnPrivateEngine();

const pidFile = () => `${privateEngineLayout().runtime}/docker.pid`;
const pid = () => readFileSync(pidFile(), 'utf8');

test('starts once, and starts again with its data after being killed', async () => {
  const engine = await startPrivateEngine();
  await engine.docker.createVolume({ Name: 'kept', Labels: treeLabels({ origin: 'x' }) });
  const first = pid();
  await startPrivateEngine();
  expect(pid()).toBe(first);

  await asRoot('kill', '-9', first);
  await expect.poll(() => reachEngine(engine)).toEqual({ problem: 'nothing listens there' });
  // As after a reboot, the number in the pid file is now that of another process.
  await asRoot('sh', '-c', `printf ${process.pid} >${pidFile()}`);
  expect(await (await startPrivateEngine()).trees.find({ origin: 'x' })).toEqual(['kept']);
});

test('is reported by engine status, and stopped by engine down', async () => {
  const { host } = await startPrivateEngine();
  const run = (command) => coqtainer(['engine', command, '--json'], { env: { DOCKER_HOST: host } });
  expect(JSON.parse((await run('status')).stdout)).toMatchObject({ host, private: true });
  expect((await run('down')).stdout).toBe('{"stopped":true}');
  expect((await run('down')).stdout).toBe('{"stopped":false}');
  expect((await run('status')).exitCode).toBe(1);
});
