/** Keeps a built tree in a volume, so that later commands need not build it again. */
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { posix } from 'node:path';

import { z } from 'zod';

import type { Engine } from '../engine/engine.js';
import { Sandbox, type SandboxOptions, SEED_FOLDER, WORK_FOLDER } from '../engine/sandbox.js';
import { findVolumes, removeVolumeIfIdle } from '../engine/volumes.js';
import type { LogFile } from '../files/log-file.js';
import { getLimit } from '../host/limits.js';
import { IMAGE_LABEL } from '../image/pool.js';
import { builtFileSchema } from './inventory.js';
import { listingSchema } from './listing.js';

const INPUTS_LABEL = 'coqtainer.inputs';
const RECIPE_LABEL = 'coqtainer.recipe';
export const ORIGIN_LABEL = 'coqtainer.origin';
const REPORT_FILE = 'report.json';
const LOG_FILE = 'build.log';

const buildReportSchema = z.object({
  /** Null if the build ran out of time. */
  exitCode: z.int().nullable(),
  files: z.array(builtFileSchema),
  /** Whether it changed or removed a `.v` file that it was given. */
  editsSources: z.boolean(),
  listing: listingSchema,
});
export type BuildReport = z.infer<typeof buildReportSchema>;

export interface WorkspaceOptions extends Pick<SandboxOptions, 'image' | 'memory' | 'signal'> {
  /** A hash of all that decides the build. */
  inputs: string;
  /** A hash of that without the sources. A build may start from another with the same. */
  recipe: string;
  /** Where the project came from. Only its latest build is kept. */
  origin: string;
  log: LogFile;
}

/** A sandbox on a volume. Once that is sealed, no build runs in it again. */
export class Workspace implements AsyncDisposable {
  isSealed = false;

  private constructor(
    readonly sandbox: Sandbox,
    private readonly volume: string,
    private readonly engine: Engine,
    private readonly options: WorkspaceOptions,
  ) {}

  /** That of a finished build with these inputs, if there is one. */
  static async reopen(
    engine: Engine,
    options: WorkspaceOptions,
  ): Promise<{ workspace: Workspace; report: BuildReport } | undefined> {
    const own = await findVolumes(engine, ORIGIN_LABEL, options.origin);
    const same = await findVolumes(engine, INPUTS_LABEL, options.inputs);
    // Its own first: the next build of the project can start only from that.
    for (const volume of new Set([...own.filter((each) => same.includes(each)), ...same])) {
      const workspace = await Workspace.start(engine, volume, options);
      const { sandbox } = workspace;
      try {
        const report = await readReport(sandbox, WORK_FOLDER);
        if (report) {
          const argv = ['tail', '-c', String(Math.floor(getLimit('reply') / 2)), LOG_FILE];
          options.log.write((await sandbox.attempt({ argv })).stdout);
          workspace.isSealed = true;
          return { workspace, report };
        }
      } finally {
        if (!workspace.isSealed) await sandbox.close();
      }
    }
    return undefined;
  }

  /** An empty one. With `isSeeded`, it sees the project's last build at `SEED_FOLDER`. */
  static async create(
    engine: Engine,
    options: WorkspaceOptions,
    isSeeded: boolean,
  ): Promise<Workspace> {
    const earlier = await findVolumes(engine, ORIGIN_LABEL, options.origin);
    const alike = isSeeded ? await findVolumes(engine, RECIPE_LABEL, options.recipe) : [];
    // The oldest: one after it is left by a build that was cut short.
    const seed = earlier.find((volume) => alike.includes(volume));
    for (const volume of earlier) if (volume !== seed) await removeVolumeIfIdle(engine, volume);
    // A name of its own, so that two processes never build in one tree.
    return Workspace.start(engine, `coqtainer-${Date.now()}-${randomUUID()}`, options, seed);
  }

  private static async start(
    engine: Engine,
    volume: string,
    options: WorkspaceOptions,
    seed?: string,
  ): Promise<Workspace> {
    const labels = {
      [INPUTS_LABEL]: options.inputs,
      [RECIPE_LABEL]: options.recipe,
      [ORIGIN_LABEL]: options.origin,
      [IMAGE_LABEL]: options.image,
    };
    const sandbox = await Sandbox.start(engine, { ...options, volume, seed, labels });
    return new Workspace(sandbox, volume, engine, options);
  }

  /** Marks the build as finished. Until then no other command takes the volume. */
  async seal(report: BuildReport): Promise<void> {
    const save = (file: string) => ({
      argv: ['sh', '-c', 'cat >"$1.part" && mv "$1.part" "$1"', 'sh', file],
    });
    await this.sandbox.run(save(LOG_FILE), createReadStream(this.options.log.path));
    await this.sandbox.run(save(REPORT_FILE), [JSON.stringify(report)]);
    this.isSealed = true;
  }

  /** A sandbox on a copy of the tree, which goes with it. The original is at `SEED_FOLDER`. */
  async fork(memory: number): Promise<Sandbox> {
    const { image, signal } = this.options;
    const labels = { [IMAGE_LABEL]: image };
    const settings = { image, signal, memory, labels, seed: this.volume };
    const sandbox = await Sandbox.start(this.engine, settings);
    try {
      // Not the project alone: its packages may be installed beside it, for one another.
      await copyFromSeed(sandbox, WORK_FOLDER);
      return sandbox;
    } catch (error) {
      await sandbox.close();
      throw error;
    }
  }

  /** Leaves one volume of the project: this, or if it is of no use, the one that it started from. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.sandbox.close();
    try {
      const all = await findVolumes(this.engine, ORIGIN_LABEL, this.options.origin);
      const others = all.filter((volume) => volume !== this.volume);
      for (const volume of this.isSealed || others.length === 0 ? others : [this.volume])
        await removeVolumeIfIdle(this.engine, volume);
    } catch {
      // The next build of the project removes what is left.
    }
  }
}

/** The report of the finished build that is mounted at `folder`, if there is one. */
export async function readReport(
  sandbox: Sandbox,
  folder: string,
): Promise<BuildReport | undefined> {
  const { stdout } = await sandbox.attempt({ argv: ['cat', posix.join(folder, REPORT_FILE)] });
  try {
    return buildReportSchema.parse(JSON.parse(stdout.toString()));
  } catch {
    return undefined; // A damaged report costs only a new build.
  }
}

/** Where the seed has what is at `path` in the workspace. */
export function inSeed(path: string): string {
  return posix.join(SEED_FOLDER, posix.relative(WORK_FOLDER, path));
}

export async function copyFromSeed(sandbox: Sandbox, folder: string): Promise<void> {
  const copy = ['cp', '--archive', '--reflink=auto', '--no-target-directory'];
  await sandbox.run({ argv: [...copy, inSeed(folder), folder] });
}
