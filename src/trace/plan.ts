import { chooseToolchain } from '../image/choose-toolchain.js';
import type { Supply } from '../image/debian-dependencies.js';
import type { Toolchain } from '../image/toolchains.js';
import type { Supervision } from '../progress.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { detectBuild } from '../project/detect-build.js';
import type { Project } from '../project/project.js';

export interface PlanOptions extends Supervision {
  /** A version such as `8.20`. It overrides the opam file's bounds. */
  coq?: string;
  /** A shell command to build with, in place of the detected one. */
  build?: string;
}

/** All that is decided about a project before any engine is asked. */
export interface Plan {
  toolchain: Toolchain;
  supplies: Supply[];
  build: BuildPlan;
  warnings: string[];
}

const SHOWN_SCRIPT_LENGTH = 100;

export async function planProject(project: Project, options: PlanOptions = {}): Promise<Plan> {
  const { toolchain, supplies, reason, warnings } = chooseToolchain(project.packages, options.coq);
  const installed = {
    ...Object.fromEntries(
      supplies.map(({ dependency, version }) => [dependency.name, version ?? '']),
    ),
    coq: toolchain.coq,
    ocaml: toolchain.ocaml,
  };
  const build = await detectBuild(project, { command: options.build, installed });

  const tell = (type: 'info' | 'warning', text: string) => options.onProgress?.({ type, text });
  tell('info', `Coq ${toolchain.coq} from Debian ${toolchain.suite}, because ${reason}`);
  for (const warning of warnings) tell('warning', warning);
  const isShort = build.script.length <= SHOWN_SCRIPT_LENGTH && !build.script.includes('\n');
  tell(
    'info',
    `Build: ${build.system}, because ${build.reason}${isShort ? `: ${build.script}` : ''}`,
  );
  return { toolchain, supplies, build, warnings };
}
