import { connectEngine } from '../../src/runtime/docker/connect.js';

const originOf = (source, coq) => `${source} with Coq ${coq}`;

/** Running or not. Other tests have containers of their own meanwhile. */
export async function containersOf(source, coq = '9.2.0') {
  const { docker } = await connectEngine();
  return docker.listContainers({
    all: true,
    filters: { label: [`coqtainer.origin=${originOf(source, coq)}`] },
  });
}

export async function volumesOf(source, coq) {
  return (await connectEngine()).trees.find({ origin: originOf(source, coq) });
}
