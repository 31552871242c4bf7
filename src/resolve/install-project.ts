/** Compiles a `--dependency` in a sandbox, and collects the files that its layer installs. */
import { posix } from 'node:path';

import { logFolderFor } from '../files/locations.js';
import type { InstalledProject } from '../image/blueprint.js';
import type { ProjectCompiler } from '../image/ensure-image.js';
import { ignoredBy } from '../image/follow-manifest.js';
import { asInstalled, type Plan, planBuild } from '../image/plan.js';
import { BuildAborted, CoqtainerError } from '../model/errors.js';
import type { LimitSettings } from '../options/pipeline.js';
import { PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import { isManifestPath } from '../project/manifest/manifest.js';
import { loadProject, type Project } from '../project/project.js';
import type { RuntimeContext } from '../runtime/context.js';
import { WORK_FOLDER } from '../runtime/sandbox.js';
import { type ArchiveMember, copyOut, textMember } from '../runtime/transfer.js';
import { buildProject, type BuiltProject } from '../trace/built-project.js';
import { readCompileErrors } from '../trace/compile-errors.js';
import { outputsOf } from '../trace/glob.js';
import { buildOutcome, fileOutcomes } from '../trace/outcomes.js';
import { describeCause } from './explain.js';

/** It may well build with another Coq. */
export class DependencyFailed extends CoqtainerError {}

const STAGE = posix.join(WORK_FOLDER, 'installed');

/**
 * Few projects have an install rule that still works, so each library is copied to the place of its
 * logical name. Only a plugin needs the project's own rule, for its findlib package. If opam
 * installs on Debian's Coq, `user-contrib` is a link, which the layer must not replace.
 */
const INSTALL = `coqlib=$(realpath "$(coqc -where)") && rm -rf ${STAGE} || exit
  libraries=${STAGE}$(realpath "$coqlib/user-contrib") && mkdir -p "$libraries" "${STAGE}$coqlib" || exit
  [ -e "${STAGE}$coqlib/user-contrib" ] || ln -s "$libraries" "${STAGE}$coqlib/user-contrib"
  if [ -n "$(find . -name '*.cmxs' -print -quit)" ]; then
    [ ! -d _build ] || dune install --root . --destdir ${STAGE} --prefix /usr --libdir "\${coqlib%/*}"
    find . -name '*.conf' -execdir sh -c 'make -f "\${1%.conf}" install DESTDIR=${STAGE}' sh {} ';'
  fi >&2
  xargs -0 -n 2 sh -c '[ ! -e "$1" ] || install -D -m 644 "$1" "$0/$2"' "$libraries" &&
    find "${STAGE}\${coqlib%/*}" "$libraries" -type f -print0 | sort -zu`;

export function compilerFor(
  plan: Plan,
  limits: LimitSettings,
  context: RuntimeContext,
): ProjectCompiler {
  return async (installed) => {
    const given = plan.project.dependencies?.find(
      (each) => each.tree.digest() === installed.digest,
    );
    await using fetched = given ? undefined : await fetchLocked(installed, context);
    const project = given ?? fetched;
    if (!project) throw new TypeError('A dependency has no source.');
    context.onProgress?.({ type: 'info', text: `Building the dependency ${installed.name}` });
    await using built = await buildDependency(project, installed, plan, limits, context);
    return await collect(built);
  };
}

async function fetchLocked(installed: InstalledProject, context: RuntimeContext): Promise<Project> {
  const { name, origin, commit } = installed;
  const hint = `Give the source that was locked with --dependency, or get the locked image with \`coqtainer image load\`.`;
  const settings = { commit: isManifestPath(origin) ? undefined : (commit ?? undefined) };
  const project = await loadProject(origin, settings, context).catch((cause: unknown) => {
    if (!(cause instanceof CoqtainerError)) throw cause;
    throw new CoqtainerError(
      'lock-mismatch',
      `The locked dependency ${name} cannot be had: ${cause.message}`,
      { hint, cause },
    );
  });
  if (asInstalled(project).digest === installed.digest) return project;
  await project[Symbol.asyncDispose]();
  throw new CoqtainerError('lock-mismatch', `${origin} has changed since ${name} was locked.`, {
    hint,
  });
}

/** With its own build, or else with a generated one. */
async function buildDependency(
  project: Project,
  installed: InstalledProject,
  plan: Plan,
  limits: LimitSettings,
  context: RuntimeContext,
): Promise<BuiltProject> {
  const { toolchain, projects = [] } = plan.blueprint;
  const blueprint = { ...plan.blueprint, projects: projects.slice(0, projects.indexOf(installed)) };
  const at = { commit: project.commit?.id, coq: toolchain.coq, ocaml: toolchain.ocaml };
  const isIgnored = ignoredBy(project.manifest?.settingsAt(at) ?? {});
  const building = { ...context, compileProject: compilerFor(plan, limits, context) };

  for (let isGenerated = false; ; isGenerated = true) {
    const additions = { packages: [], flags: [], isGenerated };
    const build = await planBuild(project, { build: {}, additions }, at, plan.installed);
    const own = { ...plan, project, blueprint, build, isIgnored };
    const built = await buildProject(own, limits, logFolderFor(project.origin), building);
    const files = fileOutcomes(built);
    const { failure } = buildOutcome(files, built);
    if (!failure) return built;
    await built[Symbol.asyncDispose]();

    const [cause] = (await readCompileErrors(built.log, files)).filter(({ message }) => message);
    const isCoqError = cause !== undefined && !/physical path|locate library/.test(cause.message);
    if (!isGenerated && !isCoqError && built.exitCode !== null) continue;
    throw new DependencyFailed(
      'missing-dependency',
      `The dependency ${installed.name} does not build with Coq ${toolchain.coq}: ${failure.message}`,
      {
        hint: 'Give --dependency another commit of it, as in SOURCE#COMMIT, or what it needs as an earlier --dependency.',
        log: failure.log,
        output: cause ? describeCause(cause) : failure.output,
      },
    );
  }
}

async function collect({ sandbox, files }: BuiltProject): Promise<ArchiveMember[]> {
  const copies = files.flatMap(({ call, library }) => {
    if (call?.outcome !== 'compiled') return [];
    const stem = library.replaceAll('.', '/');
    return [call.path, ...outputsOf(call)].flatMap((path) => [path, stem + posix.extname(path)]);
  });
  const listed = await sandbox.run({ argv: ['sh', '-c', INSTALL], cwd: PROJECT_FOLDER }, [
    copies.join('\0'),
  ]);
  const members: ArchiveMember[] = [];
  for await (const { path, content } of copyOut(
    sandbox,
    listed.toString().split('\0').filter(Boolean),
  )) {
    const inImage = posix.relative(STAGE, path);
    if (inImage.startsWith('..'))
      throw new BuildAborted(`A dependency installs ${path}, which is outside its folder.`, {
        hint: 'Leave it out.',
      });
    members.push(textMember(inImage, content));
  }
  return members;
}
