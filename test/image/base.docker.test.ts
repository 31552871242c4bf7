import { once } from 'node:events';
import { createServer } from 'node:net';

import { execa } from 'execa';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';

import { connectEngine } from '../../src/engine/engine.js';
import { imageId, importImage } from '../../src/engine/images.js';
import { ensureBase, mustBootstrap } from '../../src/image/base.js';
import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { readHostApt } from '../../src/image/host-apt.js';
import { LogFile } from '../../src/log-file.js';
import { freshPath, writeFiles } from '../support/files.js';

const { toolchain } = chooseToolchain([], '8.20');
const engine = await connectEngine();
const apt = await readHostApt();
const options = () => ({ log: new LogFile(freshPath('image.log')) });
let address, registry;

beforeAll(async () => {
  const placeholder = createServer().listen(0, '127.0.0.1');
  await once(placeholder, 'listening');
  address = `127.0.0.1:${placeholder.address().port}`;
  await once(placeholder.close(), 'close');

  const config = { version: '0.1', storage: { inmemory: {} }, http: { addr: address } };
  const folder = writeFiles({ 'config.yml': JSON.stringify(config) });
  registry = execa({ reject: false })`docker-registry serve ${folder}/config.yml`;
  await vi.waitFor(() => fetch(`http://${address}/v2/`), 30_000);
});

afterAll(() => void registry.kill());

test('bootstraps a base where the registry lacks one, and pulls it where it has one', async () => {
  vi.stubEnv('COQTAINER_REGISTRY', address);
  expect(await ensureBase(engine, toolchain, apt, options())).toMatch(/^coqtainer\/base:trixie-/);

  const official = `${address}/library/debian:trixie-slim`;
  const tarball = freshPath('root.tar');
  await execa`tar -cf ${tarball} -C ${writeFiles({ address })} .`;
  await importImage(engine, official, tarball);
  const published = await imageId(engine, official);
  await once((await engine.docker.getImage(official).push({ authconfig: {} })).resume(), 'end');
  await engine.docker.getImage(official).remove();

  expect(await ensureBase(engine, toolchain, apt, options())).toBe(official);
  expect(await imageId(engine, official)).toBe(published);
  await engine.docker.getImage(official).remove();
});

test('tries no registry on the private engine', () => {
  vi.stubEnv('COQTAINER_REGISTRY', '');
  expect([true, false].map((isPrivate) => mustBootstrap({ isPrivate }))).toEqual([true, false]);
});

test('explains a mirror that has no Debian', async () => {
  vi.stubEnv('COQTAINER_REGISTRY', 'none');
  const failing = ensureBase(
    engine,
    toolchain,
    { ...apt, proxies: {}, mirror: `http://${address}/debian` },
    options(),
  );
  await expect(failing).rejects.toMatchObject({
    code: 'image-failed',
    output: expect.stringContaining('E: '),
  });
});
