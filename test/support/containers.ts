import { connectEngine } from '../../src/engine/connect.js';
import { findVolumes } from '../../src/engine/volumes.js';
import { ORIGIN_LABEL } from '../../src/trace/workspace.js';

const originOf = (source) => `${source} with Coq 8.20.1`;

/** Running or not. Other tests have containers of their own meanwhile. */
export async function containersOf(source) {
  const { docker } = await connectEngine();
  return docker.listContainers({
    all: true,
    filters: { label: [`${ORIGIN_LABEL}=${originOf(source)}`] },
  });
}

export async function volumesOf(source) {
  return findVolumes(await connectEngine(), ORIGIN_LABEL, originOf(source));
}
