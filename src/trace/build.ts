import { connectEngine } from '../engine/engine.js';
import { sha256 } from '../hash.js';
import { statePath } from '../locations.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { loadProject, type ProjectOptions } from '../project/project.js';
import { buildProject, type LimitOptions } from './built-project.js';
import { relativeToProject } from './compiler-calls.js';
import { type FileOutcome, judgeFiles, judgeRun, type Verdict } from './outcomes.js';
import { type PlanOptions, planProject } from './plan.js';

export type BuildOptions = ProjectOptions & PlanOptions & LimitOptions;

/** A file and how it was compiled. `cwd`, `args` and `env` are null if it never was. */
export type TracedFile = FileOutcome & {
  file: string;
  cwd: string | null;
  args: string[] | null;
  env: Record<string, string> | null;
  dependencies: string[];
};

export interface BuildResult extends Verdict {
  project: string;
  commit: string | null;
  coq: string;
  image: string;
  build: BuildPlan;
  /** Whether the volume of an earlier build served. */
  reused: boolean;
  log: string;
  files: TracedFile[];
}

/** Makes the image and runs the traced build, which later commands then reuse. */
export async function build(source: string, options: BuildOptions = {}): Promise<BuildResult> {
  await using project = await loadProject(source, options);
  const plan = await planProject(project, options);
  const logFolder = statePath('logs', sha256(project.origin).slice(0, 12));
  await using built = await buildProject(await connectEngine(), project, plan, {
    ...options,
    logFolder,
  });

  const files = judgeFiles(built).map(
    ({ call, path, library, fingerprint, ...outcome }): TracedFile => ({
      ...outcome,
      cwd: call && relativeToProject(call.cwd),
      args: call?.args ?? null,
      env: call?.env ?? null,
    }),
  );
  return {
    project: project.name,
    commit: project.commit?.id ?? null,
    coq: plan.toolchain.coq,
    ...judgeRun(files, built),
    image: built.image,
    build: plan.build,
    reused: built.reused,
    log: built.log.path,
    files,
  };
}
