import { quote } from 'shlex';

import { bare } from './build-systems/bare.js';
import { type BuildContext, type BuildPlan, FLAGS_VARIABLE } from './build-systems/build-system.js';
import { configure } from './build-systems/configure.js';
import { coqProject } from './build-systems/coq-project.js';
import { dune } from './build-systems/dune.js';
import { generatedBuild } from './build-systems/generated.js';
import { refreshGeneratedMakefiles } from './build-systems/generated-makefiles.js';
import { make } from './build-systems/make.js';
import { opam } from './build-systems/opam.js';
import { normalizeProjectFiles } from './build-systems/project-files.js';
import type { Project } from './project.js';

/** The first match wins. A project that matches none is built as a set of bare `.v` files. */
const BUILD_SYSTEMS = [opam, dune, configure, make, coqProject];

export interface DetectOptions extends Pick<BuildContext, 'installed'> {
  /** The user's own command, which runs in the project's root. */
  command?: string;
  /** Whether to generate a build instead of running the project's own. */
  isGenerated?: boolean;
  /** Further arguments for every compiler call, as shell words. */
  flags?: string[];
}

type Buildable = Pick<Project, 'tree' | 'buildFolder' | 'packages'>;

export async function detectBuild(project: Buildable, options: DetectOptions): Promise<BuildPlan> {
  const { isGenerated, flags = [] } = options;
  const plan = isGenerated
    ? await generatedBuild(project.tree)
    : await chooseBuild(project, options);
  const preparation = [
    ...(flags.length > 0
      ? [`export ${FLAGS_VARIABLE}="$(printf '%s\\n' ${flags.join(' ')})"`]
      : []),
    // The `coq-project` plan writes its own clean copy of the project file.
    ...(plan.system === 'coq-project' ? [] : await normalizeProjectFiles(project.tree)),
    ...(isGenerated ? [] : await refreshGeneratedMakefiles(project.tree)),
  ];
  return { ...plan, script: [...preparation, plan.script].join('\n') };
}

/** The build itself, without what `detectBuild` runs before any build. */
export async function chooseBuild(
  { tree, buildFolder: folder, packages }: Buildable,
  { command, installed }: DetectOptions,
): Promise<BuildPlan> {
  if (command !== undefined)
    return { system: 'custom', reason: '--build gives the command', script: command };
  const plan = await firstFit({ tree: tree.under(folder), packages, installed });
  if (folder === '.') return plan;
  return {
    ...plan,
    reason: `${plan.reason}, in ${folder}`,
    script: `cd ${quote(`./${folder}`)} || exit\n${plan.script}`,
  };
}

async function firstFit(context: BuildContext): Promise<BuildPlan> {
  for (const system of BUILD_SYSTEMS) {
    const plan = await system(context);
    if (plan) return plan;
  }
  return bare(context);
}
