import { logFolderFor } from '../files/locations.js';
import { type PlanOptions, planProject } from '../image/plan.js';
import type { FileOutcome } from '../model/file-outcome.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { connectRuntime } from '../runtime/connect.js';
import { buildProject, type LimitOptions } from './built-project.js';
import { relativeToProject } from './compiler-calls.js';
import { type BuildOutcome, buildOutcome, fileOutcomes } from './outcomes.js';

export type BuildOptions = PlanOptions & LimitOptions;

/** A file and how it was compiled. `cwd`, `args` and `env` are null if it never was. */
export type TracedFile = FileOutcome & {
  file: string;
  cwd: string | null;
  args: string[] | null;
  env: Record<string, string> | null;
  dependencies: string[];
};

export interface BuildResult extends BuildOutcome {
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
  await using plan = await planProject(source, options);
  const { project, blueprint } = plan;
  const logFolder = logFolderFor(project.origin);
  await using built = await buildProject(await connectRuntime(options), plan, {
    ...options,
    logFolder,
  });

  const files = fileOutcomes(built).map(
    ({ call, path, library, fingerprint, sideEffects, ...outcome }): TracedFile => ({
      ...outcome,
      cwd: call && relativeToProject(call.cwd),
      args: call?.args ?? null,
      env: call?.env ?? null,
    }),
  );
  return {
    project: project.name,
    commit: project.commit?.id ?? null,
    coq: blueprint.toolchain.coq,
    ...buildOutcome(files, built, plan.advice),
    image: built.image.name,
    build: plan.build,
    reused: built.reused,
    log: built.log.path,
    files,
  };
}
