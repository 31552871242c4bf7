/** The settings that confine a sandbox: no root, no capabilities, no network, limited resources. */
import type Docker from 'dockerode';

import { getLimit } from '../../host/limits.js';
import type { SandboxOptions } from '../runtime.js';
import { HOSTNAME, SANDBOX_ENVIRONMENT, SEED_FOLDER, WORK_FOLDER } from '../sandbox.js';
import { CONTAINER_LABELS, treeLabels } from './labels.js';

const USER = '1000:1000';

/**
 * The other end of the lifeline, which also reaps orphans. It can kill without forking, so it can
 * stop a fork bomb, which `docker exec` cannot.
 */
const FIRST_PROCESS = [
  'bash',
  '-c',
  'while read -r order; do [ "$order" != kill ] || kill -KILL -1 2>&-; echo; done',
];

/** `labels` are for the container, and for its volume if that is new. */
export function containerSettings(
  { image, tree, seed, origin, memory }: SandboxOptions,
  labels: Record<string, string>,
): Docker.ContainerCreateOptions {
  const mount = (Source: string, Target: string): Docker.MountSettings => ({
    Type: 'volume',
    Source,
    Target,
    ReadOnly: Target === SEED_FOLDER,
    // In case another process has just removed the volume as idle.
    VolumeOptions: { NoCopy: false, Labels: labels, DriverConfig: { Name: 'local', Options: {} } },
  });
  // One byte over the limit, so that a file that is cut off at this size counts as exceeding it.
  const largestFile = getLimit('disk') + 1;
  return {
    Image: image,
    Entrypoint: FIRST_PROCESS,
    Cmd: [],
    OpenStdin: true,
    StdinOnce: true,
    AttachStdin: true,
    AttachStdout: true,
    User: USER,
    Hostname: HOSTNAME,
    Env: SANDBOX_ENVIRONMENT,
    Labels: { ...labels, ...treeLabels(origin ? { origin } : {}), ...CONTAINER_LABELS },
    HostConfig: {
      AutoRemove: true,
      NetworkMode: 'none',
      CapDrop: ['ALL'],
      SecurityOpt: ['no-new-privileges'],
      ReadonlyRootfs: true,
      // Capped, because tmpfs counts as memory and killing a process does not free it.
      Tmpfs: { '/tmp': `exec,mode=1777,size=${Math.floor(memory / 2)}` },
      Memory: memory,
      MemorySwap: memory,
      PidsLimit: getLimit('processes'),
      Ulimits: [{ Name: 'fsize', Soft: largestFile, Hard: largestFile }],
      // A build could fill the engine's disk through the first process's output.
      LogConfig: { Type: 'none', Config: {} },
      Mounts: [
        ...((tree ?? seed) ? [mount(tree?.id ?? '', WORK_FOLDER)] : []),
        ...(seed ? [mount(seed, SEED_FOLDER)] : []),
      ],
    },
  };
}
