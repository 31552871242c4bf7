import { expect, test } from 'vitest';

import { treeLabels } from '../../../src/runtime/docker/labels.js';
import { DockerVolumes } from '../../../src/runtime/docker/volumes.js';

test("no other project's tree is found on an engine that matches any of several labels, as Podman does", async () => {
  const all = ['a', 'b'].map((Name) => ({
    Name,
    Labels: treeLabels({ origin: Name, inputs: Name }),
  }));
  const has = ({ Labels }, label) =>
    Object.entries(Labels).some(([name, value]) => [name, `${name}=${value}`].includes(label));
  const listVolumes = async ({ filters }) => ({
    Volumes: all.filter((volume) => filters.label.some((label) => has(volume, label))),
  });
  const trees = new DockerVolumes({ listVolumes });
  expect(await trees.find({ inputs: 'b' })).toEqual(['b']);
  expect(await trees.find({ origin: 'a', inputs: 'b' })).toEqual([]);
});
