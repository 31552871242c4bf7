/** Keeps a project's built tree, so that later commands need not build it again. */
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { posix } from 'node:path';

import { z } from 'zod';

import type { LogFile } from '../files/log-file.js';
import { getLimit } from '../host/limits.js';
import type { Runtime, SandboxOptions, TreeKey } from '../runtime/runtime.js';
import { type Sandbox, SEED_FOLDER, WORK_FOLDER } from '../runtime/sandbox.js';
import { builtFileSchema } from './inventory.js';
import { listingSchema } from './listing.js';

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

export interface WorkspaceOptions extends Pick<SandboxOptions, 'memory' | 'signal'> {
  key: TreeKey;
  log: LogFile;
}

/** A sandbox on a built tree. Once the tree is sealed, no build runs in it again. */
export class Workspace implements AsyncDisposable {
  isSealed = false;

  private constructor(
    readonly sandbox: Sandbox,
    readonly tree: string,
    private readonly runtime: Runtime,
    private readonly options: WorkspaceOptions,
  ) {}

  /** The workspace of a finished build with the same inputs, if there is one. */
  static async reopen(
    runtime: Runtime,
    options: WorkspaceOptions,
  ): Promise<{ workspace: Workspace; report: BuildReport } | undefined> {
    const { origin, inputs } = options.key;
    const own = await runtime.trees.find({ origin });
    const same = await runtime.trees.find({ inputs });
    // Prefer the project's own tree, since only that can seed its next build.
    for (const tree of new Set([...own.filter((each) => same.includes(each)), ...same])) {
      const workspace = await Workspace.start(runtime, tree, options);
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

  /** An empty workspace. With `isSeeded`, it sees the project's last build at `SEED_FOLDER`. */
  static async create(
    runtime: Runtime,
    options: WorkspaceOptions,
    isSeeded: boolean,
  ): Promise<Workspace> {
    const { origin, setup } = options.key;
    const earlier = await runtime.trees.find({ origin });
    const alike = isSeeded ? await runtime.trees.find({ setup }) : [];
    // Take the oldest, since any later tree was left by a build that was interrupted.
    const seed = earlier.find((tree) => alike.includes(tree));
    for (const tree of earlier) if (tree !== seed) await runtime.trees.removeIfIdle(tree);
    // A name of its own, so that two processes never build in one tree.
    return Workspace.start(runtime, `coqtainer-${Date.now()}-${randomUUID()}`, options, seed);
  }

  private static async start(
    runtime: Runtime,
    tree: string,
    options: WorkspaceOptions,
    seed?: string,
  ): Promise<Workspace> {
    const { key, memory, signal } = options;
    const sandbox = await runtime.startSandbox({
      image: key.image,
      tree: { id: tree, key },
      seed,
      memory,
      signal,
    });
    return new Workspace(sandbox, tree, runtime, options);
  }

  /** Marks the build as finished. Until then no other command takes the tree. */
  async seal(report: BuildReport): Promise<void> {
    const save = (file: string) => ({
      argv: ['sh', '-c', 'cat >"$1.part" && mv "$1.part" "$1"', 'sh', file],
    });
    await this.sandbox.run(save(LOG_FILE), createReadStream(this.options.log.path));
    await this.sandbox.run(save(REPORT_FILE), [JSON.stringify(report)]);
    this.isSealed = true;
  }

  /** A sandbox on a temporary copy of the tree, which `fill` makes from `SEED_FOLDER`. */
  async fork(memory: number, fill = copyWholeSeed): Promise<Sandbox> {
    const { key, signal } = this.options;
    const sandbox = await this.runtime.startSandbox({
      image: key.image,
      seed: this.tree,
      origin: key.origin,
      memory,
      signal,
    });
    try {
      await fill(sandbox);
      return sandbox;
    } catch (error) {
      await sandbox.close();
      throw error;
    }
  }

  /** Keeps one tree of the project: this one if it is sealed, and otherwise its seed. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.sandbox.close();
    try {
      const all = await this.runtime.trees.find({ origin: this.options.key.origin });
      const others = all.filter((tree) => tree !== this.tree);
      for (const tree of this.isSealed || others.length === 0 ? others : [this.tree])
        await this.runtime.trees.removeIfIdle(tree);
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

/** The path in the seed that corresponds to `path` in the workspace. */
export function inSeed(path: string): string {
  return posix.join(SEED_FOLDER, posix.relative(WORK_FOLDER, path));
}

/** Not only the project's folder, since its packages may be installed beside it for each other. */
function copyWholeSeed(sandbox: Sandbox): Promise<void> {
  return copyFromSeed(sandbox, WORK_FOLDER);
}

export async function copyFromSeed(sandbox: Sandbox, folder: string): Promise<void> {
  const copy = ['cp', '--archive', '--reflink=auto', '--no-target-directory'];
  await sandbox.run({ argv: [...copy, inSeed(folder), folder] });
}
