/** On an engine of its own, since pruning would take other tests' images. */
import { expect, test } from 'vitest';

import { imageList, imagePrune } from '../../src/index.js';
import { treeLabels } from '../../src/runtime/docker/labels.js';
import { startPrivateEngine } from '../../src/runtime/docker/private-engine.js';
import { coqtainer } from '../support/cli.js';
import { freshPath, writeFiles } from '../support/files.js';
import { imageFrom, importTinyImage, MEBIBYTE, sealedImage } from '../support/images.js';
import { useOwnPrivateEngine } from '../support/second-engine.js';

useOwnPrivateEngine();

test('lists images and evicts the least recently used, but none in use and none of others', async () => {
  const engine = await startPrivateEngine();
  const { host } = engine;
  const toolchain = await sealedImage(engine, 'coqtainer/toolchain:t');
  const [busy, fresh, stale, old] = await Promise.all(
    ['busy', 'fresh', 'stale', 'old'].map((tag) =>
      sealedImage(engine, `coqtainer/project:${tag}`, toolchain),
    ),
  );
  await importTinyImage(engine, 'coqtainer/project:impostor');
  await imageFrom(engine, 'mine', `FROM ${fresh.name}\nCOPY Dockerfile /`);
  const container = await engine.docker.createContainer({ Image: busy.name, Cmd: ['none'] });
  await engine.docker.createVolume({ Name: 'tree', Labels: treeLabels({ image: stale.id }) });
  for (const image of [stale, old, fresh]) await engine.images.markUsed(image);

  const listed = await imageList({ host });
  expect(listed.map(({ name }) => name)).toEqual(
    [toolchain, fresh, old, stale, busy].map(({ name }) => name),
  );
  expect(listed[1]).toMatchObject({
    // The containerd image store also counts the compressed copy.
    own_size: expect.closeTo(MEBIBYTE, -5),
    in_use: false,
    dependencies: ['cppo'],
    contents: { coq: '8.20.1' },
  });
  expect((await coqtainer(['image', 'list', '--host', host])).stdout).toContain(
    'coqtainer/project:busy\n  Coq 8.20.1, OCaml 5.3.0, cppo\n  2 MiB, of which 1 MiB its own; in use',
  );

  const prune = async (mebibytes) =>
    (await imagePrune({ host, maxSize: mebibytes * MEBIBYTE })).removed.map(({ name }) => name);
  expect(await prune(4.5)).toEqual([stale.name]);
  expect(await engine.trees.find({ image: stale.id })).toEqual([]);
  expect(await prune(0)).toEqual([old.name, fresh.name]);
  await container.remove();
  expect(await prune(0)).toEqual([busy.name, toolchain.name]);
  for (const name of ['mine', 'coqtainer/project:impostor'])
    expect(await engine.images.find(name)).toBeDefined();
});

test('prunes the built trees whose source or image is gone, and no image', async () => {
  const engine = await startPrivateEngine();
  const { id: image, name } = await sealedImage(engine, 'coqtainer/toolchain:trees');
  const [here, gone] = [writeFiles({}), freshPath('gone')];
  const keys = {
    kept: { origin: `${here} with Coq 8.20.1`, image },
    remote: { origin: 'https://example.org/p.git with Coq 8.20.1', image },
    sourceless: { origin: `${gone} with Coq 8.20.1`, image },
    imageless: { origin: `${here} with Coq 9.2.0`, image: `sha256:${'0'.repeat(64)}` },
  };
  for (const [Name, key] of Object.entries(keys))
    await engine.docker.createVolume({ Name, Labels: treeLabels(key) });

  const { stdout } = await coqtainer(['image', 'prune', '--trees', '--host', engine.host]);
  expect(stdout).toContain(`Removed the built tree of ${gone} with Coq 8.20.1`);
  expect(await engine.trees.find({})).toEqual(['kept', 'remote']);
  expect(await engine.images.find(name)).toBeDefined();
  await expect(imagePrune({ host: engine.host })).rejects.toMatchObject({ code: 'usage' });
});

test('an engine that keeps no time of the last tag has its uses recorded in volumes', async () => {
  const engine = await startPrivateEngine();
  const { host } = engine;
  await imagePrune({ host, maxSize: 0 });
  const first = await sealedImage(engine, 'coqtainer/toolchain:first');
  const second = await sealedImage(engine, 'coqtainer/toolchain:second');
  // As on the containerd image store, where tagging again changes nothing.
  engine.images.addName = async () => undefined;
  for (const image of [first, second, first]) await engine.images.markUsed(image);
  const volumes = async () =>
    (await engine.docker.listVolumes({ filters: { label: ['coqtainer.used'] } })).Volumes;

  expect((await imageList({ host })).map(({ name }) => name)).toEqual([first.name, second.name]);
  expect(await volumes()).toHaveLength(2);
  await imagePrune({ host, maxSize: 0 });
  expect(await volumes()).toEqual([]);
});
