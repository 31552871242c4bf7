/** Builds a project with one toolchain, adding the dependencies that its failures point to. */
import { readFile } from 'node:fs/promises';

import { isImageFailure } from '../../extract/failed-run.js';
import { statePath } from '../../files/locations.js';
import { describeToolchain, type Toolchain } from '../../image/blueprint.js';
import { packagesAt, type Wishes } from '../../image/follow-manifest.js';
import { type Plan, planTry } from '../../image/plan.js';
import { BuildAborted, CoqtainerError } from '../../model/errors.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import { mentionedIn } from '../../project/opam/depends.js';
import type { Project } from '../../project/project.js';
import type { Runtime } from '../../runtime/runtime.js';
import { buildProject, type BuiltProject, type LimitOptions } from '../../trace/built-project.js';
import { buildOutcome, fileOutcomes } from '../../trace/outcomes.js';
import { withDependencies } from '../draft/dependency.js';
import { withBuild } from '../draft/draft.js';
import {
  distinct,
  guessFromLog,
  guessFromRequires,
  type InferredDependency,
  unprovided,
} from './infer.js';

const RETRIES = 4;

export interface Subject {
  runtime: Runtime;
  project: Project;
  manifest: Manifest;
  /** What to start from, for a project that declares no dependencies. */
  guesses: InferredDependency[];
  options: LimitOptions & { host?: string };
}

export interface Trial {
  /** With the build and the dependencies that were tried. */
  manifest: Manifest;
  toolchain: Toolchain;
  inferred: InferredDependency[];
  /** How many files compiled. */
  compiled: number;
  failure?: CoqtainerError;
  /** What the failure suggests adding. Absent if there was no image to build in. */
  suggested?: InferredDependency[];
}

export function isBetter(trial: Trial, than: Trial): boolean {
  return trial.failure ? trial.compiled > than.compiled : than.failure !== undefined;
}

export async function tryToolchain(subject: Subject, wishes: Wishes): Promise<Trial> {
  let latest = await buildOnce(subject, wishes, subject.guesses);
  let best = latest;
  for (let retry = 0; latest.failure && retry < RETRIES; retry++) {
    const { suggested, inferred } = latest;
    // A guess from the sources alone may be what keeps an image from being made.
    const isGuessToBlame = !suggested && retry === 0 && inferred.length > 0;
    if (!isGuessToBlame && !suggested?.length) break;
    latest = await buildOnce(subject, wishes, suggested ? [...inferred, ...suggested] : []);
    if (isBetter(latest, best) || (best.compiled === 0 && latest.compiled === 0)) best = latest;
  }
  return best;
}

export function contextOf({ commit }: Project, { coq, ocaml }: Toolchain): OverrideContext {
  return { commit: commit?.id, coq, ocaml };
}

async function buildOnce(
  subject: Subject,
  wishes: Wishes,
  inferred: InferredDependency[],
): Promise<Trial> {
  const { runtime, project, options } = subject;
  const { manifest, plan } = await planTrial(subject, wishes, inferred);
  const { toolchain } = plan.blueprint;
  const extras = inferred.length > 0 ? ` and ${inferred.map((g) => g.package).join(', ')}` : '';
  const text = `${project.name}: trying ${describeToolchain(toolchain)}${extras}`;
  options.onProgress?.({ type: 'info', text });

  const logFolder = statePath(
    'logs',
    `${project.name}-${project.tree.digest().slice(0, 8)}`,
    `${toolchain.kind}-${toolchain.coq}`,
  );
  try {
    await using built = await buildProject(runtime, plan, { ...options, logFolder });
    return {
      manifest,
      toolchain,
      inferred,
      ...(await diagnose(built, project, manifest, toolchain)),
    };
  } catch (failure) {
    const lost = { manifest, toolchain, inferred, compiled: 0 };
    if (failure instanceof BuildAborted) return { ...lost, failure, suggested: [] };
    if (!isImageFailure(failure)) throw failure;
    return { ...lost, failure };
  }
}

async function planTrial(
  { project, options, ...subject }: Subject,
  wishes: Wishes,
  inferred: InferredDependency[],
): Promise<{ manifest: Manifest; plan: Plan }> {
  const planOf = (manifest: Manifest) => planTry({ ...project, manifest }, options, wishes);
  const context = contextOf(project, (await planOf(subject.manifest)).blueprint.toolchain);
  const needy = withInferred(subject.manifest, context, inferred);
  const manifest = await withBuild(project, needy, context, (await planOf(needy)).installed);
  return { manifest, plan: await planOf(manifest) };
}

function withInferred(
  manifest: Manifest,
  context: OverrideContext,
  inferred: InferredDependency[],
): Manifest {
  if (inferred.length === 0) return manifest;
  const names = inferred.map((guess) => guess.package);
  const earlier = manifest.settingsAt()['x-inferred'] ?? [];
  return withDependencies(manifest, context, names).set('x-inferred', [
    ...new Set([...earlier, ...names]),
  ]);
}

async function diagnose(
  built: BuiltProject,
  project: Project,
  manifest: Manifest,
  toolchain: Toolchain,
): Promise<Pick<Trial, 'compiled' | 'failure' | 'suggested'>> {
  const files = fileOutcomes(built);
  const compiled = files.filter(({ status }) => status === 'ok').length;
  const { failure } = buildOutcome(files, built);
  if (!failure) return { compiled };

  const log = await readFile(built.log.path, 'utf8');
  const wasCalled = files.some(({ call }) => call);
  const libraries = wasCalled
    ? files.map(({ file, library }) => ({ file, name: library, implicit: true }))
    : [];
  const suspects = files
    .filter(({ status }) => !wasCalled || status === 'failed' || status === 'blocked')
    .map(({ file }) => file);
  const declared = packagesAt(project, manifest, contextOf(project, toolchain)).flatMap((each) => [
    each.name,
    ...mentionedIn(each.depends).map(({ name }) => name),
  ]);
  const suggested = distinct([
    ...(await guessFromRequires(project.tree, suspects, libraries)),
    ...guessFromLog(log, project.tree, libraries),
  ]).filter((guess) => !declared.some((name) => name.replace(/^rocq-/, 'coq-') === guess.package));
  return { compiled, suggested, failure: withAdvice(failure, unprovided(log)) };
}

function withAdvice(failure: CoqtainerError, unknown: string[]): CoqtainerError {
  if (unknown.length === 0) return failure;
  const { code, message, log, output } = failure;
  return new CoqtainerError(
    code,
    `${message} No known package has ${unknown.slice(0, 3).join(', ')}.`,
    {
      hint: 'If an opam package has it, name that with `coqtainer benchmark add SOURCE --depends PACKAGE`.',
      log,
      output,
    },
  );
}
