/** On an engine of its own, since pruning would take other tests' images. */
import { expect, test } from 'vitest';

import { imageList, imagePrune } from '../../src/index.js';
import { treeLabels } from '../../src/runtime/docker/labels.js';
import { startPrivateEngine } from '../../src/runtime/docker/private-engine.js';
import { coqtainer } from '../support/cli.js';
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
    own_size: MEBIBYTE,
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
