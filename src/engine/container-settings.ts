/** What confines a sandbox: no root, no capabilities, no network, bounded resources. */
import type Docker from 'dockerode';

import { getLimit } from '../host/limits.js';
import { FIRST_PROCESS } from './lifeline.js';
import { OWN_LABELS } from './reap.js';

/** Where the sandbox's volume is mounted. Nothing else but /tmp can be written. */
export const WORK_FOLDER = '/work';
export const SEED_FOLDER = '/seed';

const USER = '1000:1000';

export interface ContainerOptions {
  image: string;
  /** Made if it does not exist. Without one, only /tmp can be written. */
  volume?: string;
  /** A volume to read at `SEED_FOLDER`. Given alone, it brings a nameless one that goes with the container. */
  seed?: string;
  /** For the container, and for the volume if it is new. */
  labels: Record<string, string>;
  /** In bytes, for all processes together. */
  memory: number;
}

export function containerSettings(options: ContainerOptions): Docker.ContainerCreateOptions {
  const { image, volume, seed, memory, labels } = options;
  const mount = (Source: string, Target: string): Docker.MountSettings => ({
    Type: 'volume',
    Source,
    Target,
    ReadOnly: Target === SEED_FOLDER,
    // In case another process has just removed the volume as idle.
    VolumeOptions: { NoCopy: false, Labels: labels, DriverConfig: { Name: 'local', Options: {} } },
  });
  // One byte more, so that a file that is stopped there counts as too much.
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
    Hostname: 'coqtainer',
    Env: ['HOME=/tmp', 'LANG=C.UTF-8'],
    Labels: { ...labels, ...OWN_LABELS },
    HostConfig: {
      AutoRemove: true,
      NetworkMode: 'none',
      CapDrop: ['ALL'],
      SecurityOpt: ['no-new-privileges'],
      ReadonlyRootfs: true,
      // It counts as memory, and no kill would free it.
      Tmpfs: { '/tmp': `exec,mode=1777,size=${Math.floor(memory / 2)}` },
      Memory: memory,
      MemorySwap: memory,
      PidsLimit: getLimit('processes'),
      Ulimits: [{ Name: 'fsize', Soft: largestFile, Hard: largestFile }],
      // A build could fill the engine's disk through the first process's output.
      LogConfig: { Type: 'none', Config: {} },
      Mounts: [
        ...((volume ?? seed) ? [mount(volume ?? '', WORK_FOLDER)] : []),
        ...(seed ? [mount(seed, SEED_FOLDER)] : []),
      ],
    },
  };
}
