/** What a project's files say about how to build it, before any build. */
import { posix } from 'node:path';

import { objectionToCoq } from '../image/compiler-bounds.js';
import { isCoq } from '../image/coq-parts.js';
import { buildableAt } from '../image/follow-manifest.js';
import { packagesNeeded, type PlanRequest } from '../image/plan.js';
import { listToolchains, releasesOf, seriesOf } from '../image/toolchains.js';
import { firstPresent } from '../project/build-systems/build-system.js';
import { needsOwnLoadPaths } from '../project/build-systems/generated.js';
import { PROJECT_FILES } from '../project/build-systems/project-files.js';
import { chooseBuild } from '../project/detect-build.js';
import { isInside } from '../project/layout/declarations.js';
import { type Layout, layoutOf, libraryOf } from '../project/layout/layout.js';
import { resolveRequire } from '../project/libraries.js';
import { mentionedIn, withCoqPrefix } from '../project/opam/depends.js';
import { compareVersions } from '../project/opam/version.js';
import type { Project } from '../project/project.js';
import type { Require } from '../project/requires.js';
import { type Era, eraOf } from './era.js';
import { type Needs, needsOfRequires, NO_NEEDS } from './infer.js';
import { type Objection, objectionsToRequire, objectionsToText } from './objections.js';
import type { ToolchainOption } from './toolchain-options.js';

export interface Evidence {
  layout: Layout;
  /** What each file requires that neither the project nor one of its `--dependency` has. */
  foreign: Map<string, Require[]>;
  /** The opam packages that are asked for already. */
  declared: string[];
  objections: Objection[];
  /** The files that the project's own build is sure to compile. */
  certain: Set<string>;
  /** What to install before the first build. */
  needs: Needs;
  /** Why the project's own build cannot work on a toolchain, as a clause, if it cannot. */
  obstacleToOwnBuild: (option: ToolchainOption) => string | undefined;
  /** Whether the tree has other projects beside the one that its build compiles. */
  hasSiblings: boolean;
  era: Era | undefined;
  /** The series within the opam bounds, whether or not the search may use them. */
  allowedSeries: string[];
}

/** Many builds leave these out. If one does not, its errors will tell. */
const OPTIONAL = /(^|\/)(tests?|test-suite|examples?|bench\w*|docs?|attic|old)\//i;

export async function gatherEvidence(project: Project, request: PlanRequest): Promise<Evidence> {
  const { tree, buildFolder, dependencies = [] } = project;
  const context = { commit: project.commit?.id };
  const layout = await layoutOf(tree);
  const command = request.build.build;
  const build = await chooseBuild(buildableAt(project, context), { command, installed: {} });
  const makefile = await tree.readText(posix.join(buildFolder, 'Makefile'));
  const script =
    /\bmake\b/.test(build.script) && command === undefined ? makefile + build.script : build.script;

  const own = await readSources(project, dependencies);
  const supplied = await Promise.all(dependencies.map((each) => readSources(each, dependencies)));
  const packages = packagesNeeded(project, request, context);
  const mentioned = packages.flatMap(({ depends }) => mentionedIn(depends));
  const declared = mentioned.map(({ name }) => withCoqPrefix(name));
  // A declared library may bring others with it, so only a failure can tell what else is missing.
  const declaresLibraries = mentioned.some(
    (each) =>
      /^(coq|rocq)-/.test(each.name) &&
      !isCoq(each) &&
      !packages.some(({ name }) => name === each.name),
  );

  const isListed =
    command === undefined &&
    !project.manifest &&
    (await followsList(project, build.system, script));
  const certain = new Set(
    isListed ? [...layout.keys()].filter((file) => isInside(file, buildFolder)) : [],
  );
  const isLikely = (file: string) => certain.has(file) || !OPTIONAL.test(file);
  const likely = [own, ...supplied].flatMap(({ foreign }) =>
    [...foreign].filter(([file]) => isLikely(file)),
  );
  const needs = declaresLibraries ? NO_NEEDS : needsOfRequires(likely);

  const needsLoadPaths = build.system === 'bare' && needsOwnLoadPaths(layout);
  const duneProject =
    /\bdune build\b/.test(script) && command === undefined
      ? await tree.readText(posix.join(buildFolder, 'dune-project'))
      : '';
  return {
    layout,
    foreign: own.foreign,
    declared,
    objections: [
      ...own.objections,
      ...supplied.flatMap(({ objections }) =>
        objections
          .filter(({ file = '' }) => !OPTIONAL.test(file))
          .map((each) => ({ ...each, file: undefined })),
      ),
    ],
    certain,
    needs: isListed ? needs : { ...needs, remedies: [] },
    obstacleToOwnBuild: (option) =>
      needsLoadPaths
        ? 'its folders need load paths of their own'
        : obstacleToDune(duneProject, option),
    hasSiblings: [...layout.values()].some(
      ({ declaration }) =>
        declaration && !isInside(declaration.folder, buildFolder) && declaration.folder !== '.',
    ),
    era: await eraOf(project),
    allowedSeries: listToolchains()
      .flatMap(releasesOf)
      .flatMap(({ coq }) => (objectionToCoq(packages, coq) ? [] : seriesOf(coq))),
  };
}

async function readSources(
  { tree }: Project,
  dependencies: Project[],
): Promise<Pick<Evidence, 'foreign' | 'objections'>> {
  const layouts = await Promise.all(dependencies.map((each) => layoutOf(each.tree)));
  const supplied = layouts
    .flatMap((layout) => [...layout.values()])
    .map((each) => ({ file: each.file, name: libraryOf(each), implicit: false }));
  const foreign = new Map<string, Require[]>();
  const objections: Objection[] = [];
  for (const { file, foreign: requires } of (await layoutOf(tree)).values()) {
    const unsupplied = requires.filter((require) => !resolveRequire(require, supplied));
    foreign.set(file, unsupplied);
    objections.push(...objectionsToText(file, await tree.readText(file)));
    objections.push(...unsupplied.flatMap((require) => objectionsToRequire(file, require)));
  }
  return { foreign, objections };
}

/** Whether the build compiles just the files of the layout, and does not edit or choose among them. */
async function followsList(
  { tree, buildFolder }: Project,
  system: string,
  script: string,
): Promise<boolean> {
  if (system === 'bare' || system === 'coq-project') return true;
  const inside = tree.under(buildFolder);
  const projectFile = firstPresent(inside, PROJECT_FILES);
  if (
    !projectFile ||
    !/(coq|rocq)[_ ]makefile/i.test(script) ||
    /configure|\bsed\b|\bpatch\b/.test(script)
  )
    return false;
  return script.includes(projectFile) && /\.v\b/.test(await inside.readText(projectFile));
}

/** opam installs a newer dune if a project needs one, but Debian has one for each Coq. */
function obstacleToDune(
  duneProject: string,
  { kind, debian }: ToolchainOption,
): string | undefined {
  const version = debian?.libraries.dune?.version;
  const language = /\(\s*lang\s+dune\s+([\d.]+)/.exec(duneProject)?.[1];
  if (version === undefined || language === undefined) return undefined;
  const extension = /\(\s*using\s+(coq|rocq)\s/.exec(duneProject)?.[1];
  const isBelow = (other: string) => compareVersions(version, other) < 0;
  if (kind === 'debian' && isBelow(language))
    return `dune-project needs dune ${language}, and Debian's is ${version}`;
  const isMissing =
    extension === 'coq' ? !isBelow('3.24') : extension === 'rocq' && isBelow('3.21');
  return isMissing
    ? `Debian's dune ${version} does not have (using ${extension ?? ''})`
    : undefined;
}
