/** Runs the search for a benchmark's project, and writes what it finds into the manifest. */

import { statePath } from '../../files/locations.js';
import { describeToolchain, repositoriesOf } from '../../image/blueprint.js';
import { requestAt } from '../../image/follow-manifest.js';
import { type Plan, planFor } from '../../image/plan.js';
import { askedBy, requestFrom, type ToolchainRequest } from '../../image/request.js';
import type { LimitSettings, ToolchainOptions } from '../../options/pipeline.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import type { FieldJson } from '../../project/opam/json.js';
import type { Project } from '../../project/project.js';
import { redactCredentials } from '../../project/url.js';
import type { Candidate } from '../../resolve/candidate.js';
import type { InferredDependency } from '../../resolve/infer.js';
import { type SearchTarget, ToolchainSearch } from '../../resolve/search.js';
import { versionsToTry } from '../../resolve/versions.js';
import type { RuntimeContext } from '../../runtime/context.js';
import { withDependencies } from '../draft/dependency.js';
import { withBuild } from '../draft/draft.js';

export interface FoundToolchain {
  /** Already disposed of, but its built tree is kept for the extraction that follows. */
  best: Candidate;
  /** Has the build, dependencies and toolchain of `best`, so that it builds without any flags. */
  manifest: Manifest;
  /** Each plan that was really tried. */
  tried: Candidate[];
}

type DescribedProject = Project & { manifest: Manifest };

export async function findToolchain(
  project: DescribedProject,
  guesses: InferredDependency[],
  { toolchain, limits }: { toolchain: ToolchainOptions; limits: LimitSettings },
  context: RuntimeContext,
): Promise<FoundToolchain> {
  const report = (text: string) =>
    context.onProgress?.({ type: 'info', text: `${project.name}: ${text}` });
  const tried: Candidate[] = [];
  const note = (candidate: Candidate) => {
    // List a skipped candidate only if its failure is new, since it may have first been seen while
    // inferring dependencies.
    if (candidate.wasSkipped && tried.some(({ failure }) => failure === candidate.failure)) return;
    tried.push(candidate);
    report(candidate.failure?.message ?? 'it builds');
  };

  const request = requestFrom(toolchain);
  await using best = await new ToolchainSearch(limits, context).best({
    project,
    request,
    versions: versionsFor(project, request),
    guesses,
    plan: (asked, inferred) => planWith(project, asked, inferred, context),
    logFolder: ({ blueprint: { toolchain } }) =>
      statePath(
        'logs',
        `${project.name}-${project.tree.digest().slice(0, 8)}`,
        `${toolchain.kind}-${toolchain.coq}`,
      ),
    onTry: ({ blueprint }, inferred) => {
      const extras =
        inferred.length > 0 ? ` and ${inferred.map((each) => each.package).join(', ')}` : '';
      report(`trying ${describeToolchain(blueprint.toolchain)}${extras}`);
    },
    onResult: note,
    onFallback: note,
  });
  return {
    best,
    manifest: withToolchainOf(best.plan, best.plan.project.manifest ?? project.manifest),
    tried,
  };
}

/**
 * If a flag or the manifest names a version, only that one is tried: a benchmark must not drift.
 */
function versionsFor(
  project: DescribedProject,
  request: ToolchainRequest,
): SearchTarget['versions'] {
  const { manifest } = project;
  const context = { commit: project.commit?.id };
  const own = request.from ? undefined : manifest.settingsAt(context)['x-coq'];
  const fixed = request.coq ?? askedBy({ manifest: manifest.file }, own);
  return fixed ? [fixed] : versionsToTry(project, [], requestAt(manifest, context, request));
}

/** The plan's manifest has the inferred dependencies and the detected build written into it. */
async function planWith(
  project: DescribedProject,
  toolchain: ToolchainRequest,
  inferred: InferredDependency[],
  context: RuntimeContext,
): Promise<Plan> {
  const planOf = (manifest: Manifest) =>
    planFor({ ...project, manifest }, { toolchain, build: {} }, context);
  const overrides = overrideContextOf(await planOf(project.manifest));
  const withGuesses = withInferred(project.manifest, overrides, inferred);
  return planOf(
    await withBuild(project, withGuesses, overrides, (await planOf(withGuesses)).installed),
  );
}

function withInferred(
  manifest: Manifest,
  context: OverrideContext,
  inferred: InferredDependency[],
): Manifest {
  if (inferred.length === 0) return manifest;
  const names = inferred.map((each) => each.package);
  const earlier = manifest.settingsAt()['x-inferred'] ?? [];
  return withDependencies(manifest, context, names).set('x-inferred', [
    ...new Set([...earlier, ...names]),
  ]);
}

function withToolchainOf(plan: Plan, manifest: Manifest): Manifest {
  const { toolchain } = plan.blueprint;
  const isImage = toolchain.kind === 'image';
  const repositories = repositoriesOf(toolchain).map(
    ({ name, url, commit }) => `${name}=${redactCredentials(url)}#${commit}`,
  );
  const isDropped =
    toolchain.kind === 'opam' && !repositories.some((each) => each.startsWith('coq-released='));
  const fields: Record<string, FieldJson | undefined> = {
    'x-coq': toolchain.coq,
    'x-ocaml': toolchain.ocaml,
    'x-toolchain': isImage ? undefined : toolchain.kind,
    'x-from': isImage ? toolchain.base : undefined,
    ...(repositories.length > 0 && {
      'x-repositories': [...repositories, ...(isDropped ? ['coq-released='] : [])],
    }),
  };
  const context = overrideContextOf(plan);
  return Object.entries(fields).reduce(
    (all, [field, json]) => all.set(field, json, all.conditionFor(field, context)),
    manifest,
  );
}

function overrideContextOf({ project, blueprint: { toolchain } }: Plan): OverrideContext {
  return { commit: project.commit?.id, coq: toolchain.coq, ocaml: toolchain.ocaml };
}
