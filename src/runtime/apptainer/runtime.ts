import { mkdir } from 'node:fs/promises';
import { availableParallelism, machine, totalmem } from 'node:os';
import path from 'node:path';

import { createScratchFolder } from '../../files/scratch-folder.js';
import { CoqtainerError } from '../../model/errors.js';
import type { TaskContext } from '../../model/progress.js';
import type { Machine, Runtime, SandboxOptions } from '../runtime.js';
import type { Sandbox } from '../sandbox.js';
import { ApptainerImages } from './images.js';
import { NodeStore } from './node-store.js';
import { Apptainer, apptainerFailure } from './program.js';
import { Roots } from './roots.js';
import { ApptainerSandbox } from './sandbox.js';
import { ApptainerTrees } from './trees.js';

const NO_CGROUPS =
  'coqtainer uses no cgroups on Apptainer, so --memory is checked five times a second, and a process can exceed it in between.';

/** The runtime for an ordinary user on a cluster. It has no daemon, and builds no images. */
export class ApptainerRuntime implements Runtime {
  readonly name = 'Apptainer';
  readonly usesRegistry = false;
  readonly builder = undefined;
  readonly images: ApptainerImages;
  private hasWarned = false;

  private constructor(
    readonly apptainer: Apptainer,
    private readonly roots: Roots,
    readonly trees: ApptainerTrees,
    private readonly onProgress: TaskContext['onProgress'],
  ) {
    this.images = new ApptainerImages(apptainer, roots, this);
  }

  static async open({ onProgress }: TaskContext = {}): Promise<ApptainerRuntime> {
    const apptainer = await Apptainer.find('for --runtime apptainer');
    try {
      const roots = new Roots(apptainer, await NodeStore.open('images'));
      const trees = new ApptainerTrees(await NodeStore.open('trees'));
      return new ApptainerRuntime(apptainer, roots, trees, onProgress);
    } catch (error) {
      throw apptainerFailure('opening its folders in TMPDIR', error);
    }
  }

  get id(): string {
    return this.images.folder.path;
  }

  machine(): Promise<Machine> {
    const cpus = availableParallelism();
    return Promise.resolve({ architecture: machine(), cpus, memory: memoryOfJob(cpus) });
  }

  async startSandbox(options: SandboxOptions): Promise<Sandbox> {
    const { tree, seed, memory, signal } = options;
    if (process.getuid?.() === 0) {
      throw new CoqtainerError('engine-failed', "Apptainer would run the project's code as root.", {
        hint: 'Run coqtainer as an ordinary user, or use Docker.',
      });
    }
    if (!this.hasWarned) this.onProgress?.({ type: 'info', text: NO_CGROUPS });
    this.hasWarned = true;

    const held: AsyncDisposable[] = [];
    const hold = <T extends AsyncDisposable>(resource: T) => (held.push(resource), resource);
    const release = async () => {
      for (const each of held.splice(0)) await each[Symbol.asyncDispose]();
    };
    try {
      const image = await this.images.find(options.image);
      if (!image) throw new Error('its image has been removed');
      const scratch = hold(await createScratchFolder());
      const made = async (name: string) => {
        await mkdir(path.join(scratch.path, name));
        return path.join(scratch.path, name);
      };
      const folders = {
        root: hold(await this.roots.lease(image, { onProgress: this.onProgress, signal })).folder,
        work: tree ? hold(await this.trees.lease(tree.id, tree.key)).folder : await made('work'),
        seed: seed && hold(await this.trees.lease(seed, { image: image.id })).folder,
        control: await made('control'),
        temporary: await made('tmp'),
      };
      const settings = { folders, environment: image.environment, memory, signal, release };
      return await ApptainerSandbox.start(this.apptainer, settings);
    } catch (error) {
      await release();
      signal?.throwIfAborted();
      throw error instanceof CoqtainerError ? error : this.failure('starting a container', error);
    }
  }

  failure(doing: string, cause: unknown): CoqtainerError {
    return apptainerFailure(doing, cause);
  }
}

/** In bytes. Slurm limits a cgroup above this process's own, which Node does not look at. */
function memoryOfJob(cpus: number): number {
  const { SLURM_MEM_PER_NODE, SLURM_MEM_PER_CPU } = process.env;
  const mebibytes = Number(SLURM_MEM_PER_NODE) || Number(SLURM_MEM_PER_CPU) * cpus;
  const limits = [totalmem(), process.constrainedMemory(), mebibytes * 2 ** 20];
  return Math.min(...limits.filter((bytes) => bytes > 0));
}
