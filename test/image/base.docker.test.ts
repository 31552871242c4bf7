import { expect, test, vi } from 'vitest';

import { LogFile } from '../../src/files/log-file.js';
import { ensureBase, mustBootstrap } from '../../src/image/base.js';
import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { readHostApt } from '../../src/image/host-apt.js';
import { requestFrom } from '../../src/image/request.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { DockerEngine } from '../../src/runtime/docker/engine.js';
import { privateEngineLayout } from '../../src/runtime/docker/private-layout.js';
import { freshPath } from '../support/files.js';
import { importTinyImage } from '../support/images.js';
import { serve, startRegistry } from '../support/loopback.js';

const blueprint = await chooseToolchain([], requestFrom({ coq: '8.20' }));
const engine = await connectEngine();
const apt = await readHostApt();

const baseWith = (settings, lock) =>
  ensureBase(
    engine,
    { blueprint, lock },
    { ...apt, ...settings },
    { log: new LogFile(freshPath('image.log')) },
  );

test('bootstraps a base where the registry lacks one, and pulls it where it has one', async () => {
  const address = await startRegistry();
  vi.stubEnv('COQTAINER_REGISTRY', address);
  expect((await baseWith()).name).toMatch(/^coqtainer\/base:trixie-/);

  const official = `${address}/library/debian:trixie-slim`;
  const publish = async () => {
    const id = await importTinyImage(engine, official);
    await engine.images.push(id, official);
    await engine.images.remove(official);
    return id;
  };
  const first = await publish();
  const base = await baseWith();
  expect(base).toEqual({
    name: official,
    digest: expect.stringContaining('/library/debian@sha256:'),
  });
  await engine.images.remove(official);

  // A lock gets the same base after the tag has moved.
  await publish();
  const { digest } = await baseWith({}, { contents: { base } });
  expect((await engine.images.find(digest)).id).toBe(first);
  await engine.images.remove(digest);
});

test('tries no registry on the private engine', () => {
  vi.stubEnv('COQTAINER_REGISTRY', '');
  expect([true, false].map((usesRegistry) => mustBootstrap({ usesRegistry }))).toEqual([
    false,
    true,
  ]);
  expect(new DockerEngine({}, `unix://${privateEngineLayout().socket}`).usesRegistry).toBe(false);
});

test('explains a mirror that has no Debian, and refuses one with credentials', async () => {
  vi.stubEnv('COQTAINER_REGISTRY', 'none');
  const host = await serve((_, response) => response.writeHead(404).end());
  await expect(baseWith({ proxies: {}, mirror: `http://${host}/debian` })).rejects.toMatchObject({
    code: 'image-failed',
    output: expect.stringContaining('E: '),
  });
  await expect(baseWith({ mirror: `http://me:pw@${host}/debian` })).rejects.toThrow(
    'has credentials',
  );
});
