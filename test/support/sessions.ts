import { connectEngine } from '../../src/runtime/docker/connect.js';
import { containersOf } from './containers.js';

export const VERSIONS = [
  { coq: '8.20', full: '8.20.1', backend: 'sertop' },
  { coq: '9.2', full: '9.2.0', backend: 'coqidetop' },
];

/** The ids of the processes in a source's containers, less the first of each. */
export async function processesOf(source, coq) {
  const { docker } = await connectEngine();
  // A container may go at any moment.
  const top = ({ Id }) =>
    docker
      .getContainer(Id)
      .top()
      .catch(() => ({ Processes: [] }));
  const lists = await Promise.all((await containersOf(source, coq)).map(top));
  return lists.flatMap(({ Processes }) => (Processes ?? []).slice(1).map(([, id]) => id));
}

export async function runningFor(source, coq) {
  return {
    containers: (await containersOf(source, coq)).length,
    processes: (await processesOf(source, coq)).length,
  };
}

export const NOTHING = { containers: 0, processes: 0 };

/** Kills the provers of a source from outside. */
export async function killProvers(source, coq) {
  const { docker } = await connectEngine();
  for (const { Id } of await containersOf(source, coq)) {
    const exec = await docker.getContainer(Id).exec({ Cmd: ['sh', '-c', 'kill -KILL -1'] });
    await exec.start({ Detach: true });
  }
}

export const LOOP = 'do 100000 (do 100000 idtac).';
