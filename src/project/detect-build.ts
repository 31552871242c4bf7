import { quote } from 'shlex';

import { bare } from './build-systems/bare.js';
import type { BuildContext, BuildPlan } from './build-systems/build-system.js';
import { configure } from './build-systems/configure.js';
import { coqProject } from './build-systems/coq-project.js';
import { dune } from './build-systems/dune.js';
import { refreshGeneratedMakefiles } from './build-systems/generated-makefiles.js';
import { make } from './build-systems/make.js';
import { opam } from './build-systems/opam.js';
import type { Project } from './project.js';

/** The first that fits wins. A project that fits none is a set of bare files. */
const BUILD_SYSTEMS = [opam, dune, configure, make, coqProject];

export interface DetectOptions extends Pick<BuildContext, 'installed'> {
  /** The user's own command, which runs in the project's root. */
  command?: string;
}

export async function detectBuild(project: Project, options: DetectOptions): Promise<BuildPlan> {
  const { command, installed } = options;
  const folder = command === undefined ? project.buildFolder : '.';
  const plan: BuildPlan =
    command === undefined
      ? await firstFit({ tree: project.tree.under(folder), packages: project.packages, installed })
      : { system: 'custom', reason: '--build gives the command', script: command };

  const preparation = await refreshGeneratedMakefiles(project.tree);
  if (folder === '.') return { ...plan, script: [...preparation, plan.script].join('\n') };
  return {
    ...plan,
    reason: `${plan.reason}, in ${folder}`,
    script: [...preparation, `cd ${quote(`./${folder}`)} || exit`, plan.script].join('\n'),
  };
}

async function firstFit(context: BuildContext): Promise<BuildPlan> {
  for (const system of BUILD_SYSTEMS) {
    const plan = await system(context);
    if (plan) return plan;
  }
  return bare(context);
}
