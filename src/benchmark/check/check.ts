/** Proves that a project works: pins it, finds its toolchain, extracts it, and writes that down. */
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';

import { Dataset } from '../../dataset/dataset.js';
import { extractPlan } from '../../extract/extract.js';
import type { ExtractOptions } from '../../extract/options.js';
import type { Wishes } from '../../image/follow-manifest.js';
import { planFor } from '../../image/plan.js';
import { Manifest } from '../../project/manifest/manifest.js';
import type { ValueJson } from '../../project/opam/json.js';
import { loadFromManifest, type Project } from '../../project/project.js';
import { connectRuntime } from '../../runtime/connect.js';
import type { EngineOptions } from '../../runtime/docker/connect.js';
import type { LimitOptions } from '../../trace/built-project.js';
import { withDependencies } from '../draft/dependency.js';
import { draftFrom } from '../draft/draft.js';
import { pinnedTo } from '../pin.js';
import { failedReport, type ProjectReport, reportOf } from '../report.js';
import { guessFromSources } from './infer.js';
import { settingsHash, surveyRun, writeRecord } from './record.js';
import { searchToolchains, settled } from './search.js';
import type { Trial } from './trial.js';

/** How projects are extracted. None of it is written into a manifest. */
export interface RunOptions
  extends
    LimitOptions,
    EngineOptions,
    Pick<ExtractOptions, 'dataset' | 'detail' | 'prover' | 'sentenceTimeout'> {}

export interface CheckProjectOptions extends RunOptions, Wishes {}

export interface Candidate {
  /** What to check, with any edits that the caller wants. They are saved only if it works. */
  manifest: Manifest;
  /** What the file held before those edits. Absent if there is no file yet. */
  saved?: Manifest;
  /** The manifest's URL with its credentials. */
  url?: string;
  packages?: string[];
  /** More items for `depends`. */
  depends?: ValueJson[];
}

export async function checkProject(
  { manifest, saved, url, packages, depends = [] }: Candidate,
  options: CheckProjectOptions,
): Promise<ProjectReport> {
  const { coq, toolchain, ocaml, opamRepos, from } = options;
  const run = runOptionsOf(options);
  await using project = await loadFromManifest(manifest, { ...run, url, packages });
  const declaresNothing = project.packages.length === 0 && !manifest.has('depends');
  const draft = await draftFrom(project, pinnedTo(manifest, project), !saved);
  const subject = {
    runtime: await connectRuntime(options),
    project,
    manifest: withDependencies(draft, { commit: project.commit?.id }, depends),
    guesses: declaresNothing ? await guessFromSources(project.tree) : [],
    options: run,
  };
  const { best, attempts } = await searchToolchains(subject, {
    coq,
    toolchain,
    ocaml,
    opamRepos,
    from,
  });
  if (best.failure && best.compiled === 0) {
    const kind = toolchain === 'auto' ? undefined : toolchain;
    const wasHinted = [coq, kind, ocaml, from, opamRepos?.[0], depends[0]].some(
      (hint) => hint !== undefined,
    );
    if (saved && !wasHinted && settingsHash(saved) === settingsHash(manifest))
      await writeRecord(saved, {
        status: 'failed',
        error: best.failure.message,
        run: null,
        files: [],
      });
    return { ...failedReport(manifest.file, best.failure), attempts };
  }
  return { ...(await prove(project, best, saved, run)), attempts };
}

export function runOptionsOf(options: RunOptions): RunOptions {
  const { jobs, memory, buildTimeout, host, registry, onProgress, signal } = options;
  const { dataset, detail, prover, sentenceTimeout } = options;
  return {
    jobs,
    memory,
    buildTimeout,
    host,
    registry,
    onProgress,
    signal,
    dataset,
    detail,
    prover,
    sentenceTimeout,
  };
}

/** With no flag but the manifest, as everyone after us will. */
async function prove(
  project: Project,
  trial: Trial,
  saved: Manifest | undefined,
  options: RunOptions,
): Promise<ProjectReport> {
  const manifest = settled(trial, project);
  const result = await extractPlan(await planFor({ ...project, manifest }, options), options);
  if (result.failure && result.status !== 'partial')
    return failedReport(manifest.file, result.failure);

  const dataset = await Dataset.open(options.dataset);
  const stored = await dataset.findRun(result);
  const survey = stored ? await surveyRun(dataset, stored) : { run: null, files: [] };
  const failure = result.failure && (trial.failure ?? result.failure);
  await save(manifest, saved);
  const record = await writeRecord(manifest, {
    status: failure ? 'partial' : 'ok',
    error: failure?.message ?? null,
    ...survey,
  });
  return { ...reportOf(manifest.file, record), inferred: trial.inferred, failure };
}

/** A check can take hours. What was edited meanwhile stays, and the next check will see it. */
async function save(manifest: Manifest, saved: Manifest | undefined): Promise<void> {
  const current = existsSync(manifest.file) ? await Manifest.read(manifest.file) : undefined;
  if (!current || current.toString() === saved?.toString()) {
    if (current?.toString() !== manifest.toString()) await manifest.write();
    return;
  }
  const fields = Object.keys({ ...saved?.fieldsAt(), ...manifest.fieldsAt() });
  const untouched = fields.filter((field) =>
    isDeepStrictEqual(current.lookup(field), saved?.lookup(field)),
  );
  await current
    .setAll(Object.fromEntries(untouched.map((field) => [field, manifest.lookup(field)])))
    .write();
}
