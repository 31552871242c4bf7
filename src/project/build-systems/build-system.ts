import { posix } from 'node:path';

import { z } from 'zod';

import { WORK_FOLDER } from '../../runtime/sandbox.js';
import type { OpamPackage } from '../opam/packages.js';
import type { SourceTree } from '../tree.js';

/** Where the copy of the project is, in its container. */
export const PROJECT_FOLDER = posix.join(WORK_FOLDER, 'project');

/** Scripts read the number of jobs from here, so that they are the same for any `--jobs`. */
export const JOBS_VARIABLE = 'COQTAINER_JOBS';
export const JOBS = `"$${JOBS_VARIABLE}"`;

/** The arguments that images/tools/launcher.sh adds to each compiler call, one to a line. */
export const FLAGS_VARIABLE = 'COQTAINER_FLAGS';

export interface BuildContext {
  /** The project from its build folder down. */
  tree: SourceTree;
  packages: OpamPackage[];
  /** The versions of what will be installed, by opam name. */
  installed: Record<string, string>;
}

export const buildPlanSchema = z.object({
  system: z.enum([
    'custom',
    'opam',
    'dune',
    'configure',
    'make',
    'coq-project',
    'bare',
    'generated',
  ]),
  /** Why this build was chosen, as a clause. */
  reason: z.string(),
  /** A script for `sh`, which runs in the project's root. */
  script: z.string(),
});
export type BuildPlan = z.infer<typeof buildPlanSchema>;

/** Plans the build if the project is of this kind. */
export type BuildSystem = (context: BuildContext) => Promise<BuildPlan | undefined>;

export function firstPresent(tree: SourceTree, names: string[]): string | undefined {
  return names.find((name) => tree.has(name));
}
