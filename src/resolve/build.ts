import { logFolderFor } from '../files/locations.js';
import { CoqtainerError } from '../model/errors.js';
import type { FileOutcome } from '../model/file-outcome.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { BUILD_OPTIONS } from '../options/pipeline.js';
import type { BuildPlan } from '../project/build-systems/build-system.js';
import { runtimeContext } from '../runtime/context.js';
import { relativeToProject } from '../trace/compiler-calls.js';
import { type BuildOutcome, buildOutcome } from '../trace/outcomes.js';
import type { BuildAttempt } from './attempt.js';
import { findBuild } from './find-build.js';
import { loadSource } from './load-source.js';

export interface BuildOptions extends OptionsOf<typeof BUILD_OPTIONS>, TaskContext {}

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
  attempts: BuildAttempt[];
  /** Whether an earlier build was reused. */
  reused: boolean;
  log: string;
  files: TracedFile[];
}

/** Builds a project's image and runs its traced build, which later commands reuse. */
export async function build(source: string, options: BuildOptions = {}): Promise<BuildResult> {
  const settings = parseOptions(BUILD_OPTIONS, options);
  const context = runtimeContext(settings, options);
  await using loaded = await loadSource(source, settings, context);
  const { project } = loaded;
  await using found = await findBuild(
    loaded,
    settings.limits,
    () => logFolderFor(project.origin),
    context,
  );
  const { plan, build: built, failure, attempts } = found;
  if (built instanceof CoqtainerError) throw built;

  const files = found.files.map(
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
    coq: plan.blueprint.toolchain.coq,
    status: buildOutcome(files, built).status,
    ...(failure && { failure }),
    attempts,
    image: built.image.name,
    build: plan.build,
    reused: built.reused,
    log: built.log.path,
    files,
  };
}
