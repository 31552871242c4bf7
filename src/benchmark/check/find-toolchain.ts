/** Runs the search for a benchmark's project, and writes what it finds into the manifest. */
import { statePath } from '../../files/locations.js';
import { describeToolchain, kindOf, repositoriesOf } from '../../image/blueprint.js';
import { droppedFrom } from '../../image/opam-repositories.js';
import { type Additions, type Plan, planFor, type PlanRequest } from '../../image/plan.js';
import { askedBy, requestFrom } from '../../image/request.js';
import type { BuildSettings, LimitSettings, ToolchainOptions } from '../../options/pipeline.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import type { FieldJson } from '../../project/opam/json.js';
import type { Project } from '../../project/project.js';
import { redactCredentials } from '../../project/url.js';
import { Builder } from '../../resolve/builder.js';
import type { Candidate } from '../../resolve/candidate.js';
import { type Found, search } from '../../resolve/search.js';
import type { RuntimeContext } from '../../runtime/context.js';
import type { BuildListener } from '../../trace/traced-build.js';
import { withDependencies } from '../draft/dependency.js';
import { withBuild } from '../draft/draft.js';

export interface FoundToolchain {
  /** Already disposed of, but its built tree is kept for the extraction that follows. */
  best: Found;
  /** Has the build, dependencies and toolchain of `best`, so that it builds without any flags. */
  manifest: Manifest;
  tried: Candidate[];
}

type DescribedProject = Project & { manifest: Manifest };

export async function findToolchain(
  project: DescribedProject,
  build: Pick<BuildSettings, 'build' | 'search'>,
  { toolchain, limits }: { toolchain: ToolchainOptions; limits: LimitSettings },
  context: RuntimeContext,
  listener: BuildListener | undefined,
): Promise<FoundToolchain> {
  const report = (text: string) =>
    context.onProgress?.({ type: 'info', text: `${project.name}: ${text}` });
  const tried: Candidate[] = [];
  const { manifest } = project;
  const request = requestFrom(toolchain);
  // If a flag or the manifest names a version, only that one is tried: a benchmark must not drift.
  const own = request.from
    ? undefined
    : manifest.settingsAt({ commit: project.commit?.id })['x-coq'];
  const fixed = request.coq ?? askedBy({ manifest: manifest.file }, own);

  await using best = await search(
    {
      project,
      request: { toolchain: request, build: { search: build.search } },
      versions: fixed && [fixed],
      keepsBuild: build.build !== undefined || manifest.has('x-toolchain'),
      plan: (asked) => planWith(project, asked, context),
      logFolder: ({ blueprint: { toolchain } }) =>
        statePath(
          'logs',
          `${project.name}-${project.tree.digest().slice(0, 8)}`,
          `${kindOf(toolchain)}-${toolchain.coq}`,
        ),
      listener,
      onTry: ({ blueprint }) => report(`trying ${describeToolchain(blueprint.toolchain)}`),
      onResult: (candidate) => {
        tried.push(candidate);
        report(candidate.failure?.message ?? 'it builds');
      },
    },
    new Builder(limits, context),
  );
  return {
    best,
    manifest: withToolchainOf(best.plan, best.plan.project.manifest ?? manifest),
    tried,
  };
}

/** The plan's manifest has the search's additions and the detected build written into it. */
async function planWith(
  project: DescribedProject,
  { toolchain, additions }: PlanRequest,
  context: RuntimeContext,
): Promise<Plan> {
  const planOf = (manifest: Manifest) =>
    planFor({ ...project, manifest }, { toolchain, build: {} }, context);
  const overrides = overrideContextOf(await planOf(project.manifest));
  const extended = additions
    ? withAdditions(project.manifest, overrides, additions)
    : project.manifest;
  return planOf(await withBuild(project, extended, overrides, (await planOf(extended)).installed));
}

function withAdditions(
  manifest: Manifest,
  context: OverrideContext,
  { packages, flags, isGenerated }: Additions,
): Manifest {
  const { 'x-inferred': inferred = [], 'x-flags': earlierFlags = [] } = manifest.settingsAt();
  return withDependencies(manifest, context, packages).setAll({
    ...(packages.length > 0 && { 'x-inferred': [...new Set([...inferred, ...packages])] }),
    ...(flags.length > 0 && { 'x-flags': [...new Set([...earlierFlags, ...flags])] }),
    ...(isGenerated && { 'x-generated': true }),
  });
}

function withToolchainOf(plan: Plan, manifest: Manifest): Manifest {
  const { toolchain } = plan.blueprint;
  const kind = kindOf(toolchain);
  const isImage = toolchain.kind === 'image';
  const repositories = repositoriesOf(toolchain).map(
    ({ name, url, commit }) => `${name}=${redactCredentials(url)}#${commit}`,
  );
  const dropped = isImage ? [] : droppedFrom(repositoriesOf(toolchain)).map((name) => `${name}=`);
  const fields: Record<string, FieldJson | undefined> = {
    'x-coq': toolchain.coq,
    'x-ocaml': toolchain.ocaml,
    'x-toolchain': kind === 'image' ? undefined : kind,
    'x-from': isImage ? toolchain.base : undefined,
    ...(repositories.length > 0 && { 'x-repositories': [...repositories, ...dropped] }),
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
