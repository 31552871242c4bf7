import { connectEngine } from '../../src/engine/connect.js';
import { findVolumes } from '../../src/engine/volumes.js';
import { ORIGIN_LABEL } from '../../src/trace/workspace.js';

const originOf = (source, coq) => `${source} with Coq ${coq}`;

/** Running or not. Other tests have containers of their own meanwhile. */
export async function containersOf(source, coq = '9.2.0') {
  const { docker } = await connectEngine();
  return docker.listContainers({
    all: true,
    filters: { label: [`${ORIGIN_LABEL}=${originOf(source, coq)}`] },
  });
}

export async function volumesOf(source, coq) {
  return findVolumes(await connectEngine(), ORIGIN_LABEL, originOf(source, coq));
}
