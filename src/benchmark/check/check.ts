/**
 * Checks that a project works: pins it, finds its toolchain, extracts it, and records the result.
 */
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';

import type { CommandContext } from '../../dataset/context.js';
import { extractPlan } from '../../extract/extract.js';
import { planFor } from '../../image/plan.js';
import { requestFrom } from '../../image/request.js';
import type { BenchmarkRunSettings } from '../../options/benchmark.js';
import { parseOptions } from '../../options/parse.js';
import {
  EXTRACT_OPTIONS,
  type ExtractSettings,
  type ToolchainOptions,
} from '../../options/pipeline.js';
import { Manifest } from '../../project/manifest/manifest.js';
import type { ValueJson } from '../../project/opam/json.js';
import { loadFromManifest, type Project } from '../../project/project.js';
import { attemptOf, hadImage } from '../../resolve/candidate.js';
import { guessFromSources } from '../../resolve/infer.js';
import { withDependencies } from '../draft/dependency.js';
import { draftFrom } from '../draft/draft.js';
import { pinnedTo } from '../pin.js';
import { failedReport, type ProjectReport, reportOf } from '../report.js';
import { findToolchain, type FoundToolchain } from './find-toolchain.js';
import { settingsHash, summarizeRun, writeRecord } from './record.js';

export interface ProjectToCheck {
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
  { manifest, saved, url, packages, depends = [] }: ProjectToCheck,
  settings: BenchmarkRunSettings & { toolchain: ToolchainOptions },
  context: CommandContext,
): Promise<ProjectReport> {
  await using project = await loadFromManifest(manifest, { url, packages }, context);
  const declaresNothing = project.packages.length === 0 && !manifest.has('depends');
  const draft = await draftFrom(project, pinnedTo(manifest, project), !saved);
  const described = {
    ...project,
    manifest: withDependencies(draft, { commit: project.commit?.id }, depends),
  };
  const guesses = declaresNothing ? await guessFromSources(project.tree) : [];

  const found = await findToolchain(described, guesses, settings, context);
  const { best, tried } = found;
  const attempts = tried.map(attemptOf);
  // If no image could be built, report the first failure. The later ones come from fallbacks.
  const { failure } = hadImage(best) ? best : (tried[0] ?? best);
  if (!failure || best.compiled > 0)
    return { ...(await confirm(project, found, saved, settings, context)), attempts };

  const wasHinted =
    depends.length > 0 || Object.values(requestFrom(settings.toolchain)).some(Boolean);
  if (saved && !wasHinted && settingsHash(saved) === settingsHash(manifest))
    await writeRecord(saved, { status: 'failed', error: failure.message, run: null, files: [] });
  return { ...failedReport(manifest.file, failure), attempts };
}

/** The settings that extract a project from its manifest alone, with no hint. */
export function settingsForManifest({ limits, prover }: BenchmarkRunSettings): ExtractSettings {
  return { ...parseOptions(EXTRACT_OPTIONS, {}), limits, prover };
}

/** Extracts the project from the new manifest, as its users will, and saves that if it works. */
async function confirm(
  project: Project,
  { manifest, best }: FoundToolchain,
  saved: Manifest | undefined,
  { limits, prover }: BenchmarkRunSettings,
  context: CommandContext,
): Promise<ProjectReport> {
  const plan = await planFor({ ...project, manifest }, { toolchain: {}, build: {} }, context);
  // If a rebuild was asked for, the search has just done it.
  const settings = settingsForManifest({ limits: { ...limits, rebuild: false }, prover });
  const result = await extractPlan(plan, settings, context);
  if (result.failure && result.status !== 'partial')
    return failedReport(manifest.file, result.failure);

  const dataset = await context.dataset();
  const stored = await dataset.findRun(result);
  const summary = stored ? await summarizeRun(dataset, stored) : { run: null, files: [] };
  const failure = result.failure && (best.failure ?? result.failure);
  await save(manifest, saved);
  const record = await writeRecord(manifest, {
    status: failure ? 'partial' : 'ok',
    error: failure?.message ?? null,
    ...summary,
  });
  return { ...reportOf(manifest.file, record), inferred: best.inferred, failure };
}

/**
 * A check can take hours, so edits made to the file in the meantime are kept for the next check.
 */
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
