import { existsSync } from 'node:fs';
import { realpath, rm, rmdir } from 'node:fs/promises';
import path from 'node:path';

import { type CommandContext, commandContext } from '../dataset/context.js';
import { readRecord } from '../dataset/split/check-record.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { type AddSettings, BENCHMARK_ADD_OPTIONS } from '../options/benchmark.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { splitCommit } from '../project/dependencies.js';
import { upstreamOf } from '../project/manifest/location.js';
import { isManifestPath, Manifest } from '../project/manifest/manifest.js';
import { manifestFile, nameLike } from '../project/manifest/names.js';
import { isRelease } from '../project/manifest/overrides.js';
import { nameOfSource } from '../project/project.js';
import { isArchiveUrl, isUrl, redactCredentials } from '../project/url.js';
import { checkProject } from './check/check.js';
import { withSiblings } from './check/siblings.js';
import { commandsOfScript } from './draft/commands.js';
import { dependencyOf, withDependencies } from './draft/dependency.js';
import { blankManifest } from './draft/draft.js';
import { copyLocalSource, type LocalCopy } from './local-copy.js';
import { urlOf, wasAddedFrom, withoutHostPath, withSource } from './pin.js';
import { type ProjectReport, reportOf } from './report.js';
import { recordSubmodule } from './submodule.js';

export interface AddOptions extends OptionsOf<typeof BENCHMARK_ADD_OPTIONS>, TaskContext {}

/**
 * Adds a project to a benchmark: pins its source, finds a Coq that builds it, and writes its
 * manifest. If no file compiles, the result is `failed` and no manifest is changed.
 */
export async function benchmarkAdd(
  source: string,
  options: AddOptions = {},
): Promise<ProjectReport> {
  const settings = parseOptions(BENCHMARK_ADD_OPTIONS, options);
  return addProject(source, settings, commandContext(settings, options));
}

async function addProject(
  source: string,
  settings: AddSettings,
  context: CommandContext,
): Promise<ProjectReport> {
  const { add } = settings;
  const { benchmark: folder, commit } = add;
  await validateSource(source, folder);
  const url = urlOf(source);
  const name = add.name ?? nameLike(nameOfSource(isUrl(source) ? url : path.resolve(source)));
  const file = manifestFile(folder, name);
  const saved = existsSync(file) ? await Manifest.read(file) : undefined;

  const isLocal = !isUrl(source);
  const { made, ...pin }: LocalCopy = isLocal
    ? await copyLocalSource(source, { folder, name }, { ...context, commit })
    : { commit };
  try {
    if (add.submodule && (pin.checksum !== undefined || isArchiveUrl(source))) {
      throw new CoqtainerError(
        'usage',
        `${redactCredentials(source)} is not exactly a Git commit.`,
        {
          hint: 'Drop --submodule, or give a Git URL or a repository without uncommitted changes.',
        },
      );
    }
    const pinned =
      manifestIfPinKept(saved, url, pin, add, context) ??
      withoutHostPath(withSource(saved ?? blankManifest(file), url, pin));
    const hinted = withSiblings(withHints(pinned, add), await addDependencies(settings, context));
    const report = await checkUnlessDone(hinted, saved, source, settings, context);
    if (add.submodule && report.status !== 'failed')
      await recordSubmodule(await Manifest.read(file), url, context);
    return report;
  } finally {
    if (made) await removeIfUnused(made, file);
  }
}

/** Each `--dependency` becomes a project of the benchmark, which pins it. Returns their names. */
async function addDependencies(settings: AddSettings, context: CommandContext): Promise<string[]> {
  const { benchmark, dependencies = [], search } = settings.add;
  const names: string[] = [];
  for (const request of dependencies) {
    const { source, commit } = splitCommit(request);
    const isOwn =
      isManifestPath(source) && path.resolve(path.dirname(source)) === path.resolve(benchmark);
    const report = isOwn
      ? undefined
      : await addProject(source, { ...settings, add: { benchmark, commit, search } }, context);
    if (report?.failure && report.status === 'failed') throw report.failure;
    names.push(path.basename(report?.file ?? source, '.opam'));
  }
  return names;
}

async function checkUnlessDone(
  manifest: Manifest,
  saved: Manifest | undefined,
  source: string,
  settings: AddSettings,
  context: CommandContext,
): Promise<ProjectReport> {
  const maySkip = saved && !settings.limits.rebuild && agreesWith(manifest, settings);
  const record = maySkip ? await readRecord(manifest) : undefined;
  if (record?.status === 'ok') return { ...reportOf(manifest.file, record), skipped: true };

  const hasCredentials = isUrl(source) && redactCredentials(source) !== source;
  if (hasCredentials) {
    const text = `${manifest.file} gets the URL without its credentials or query; later fetches must work without them.`;
    context.onProgress?.({ type: 'warning', text });
  }
  const { packages, depends = [] } = settings.add;
  const url = hasCredentials ? source : undefined;
  return checkProject(
    { manifest, saved, url, packages, depends: depends.map(dependencyOf), build: settings.add },
    settings,
    context,
  );
}

async function validateSource(source: string, folder: string): Promise<void> {
  if (isManifestPath(source)) {
    throw new CoqtainerError('usage', `${source} is an opam file, not a source.`, {
      hint: "Give the project's folder. Or, if it is another benchmark's, copy it here and run `coqtainer benchmark prepare`.",
    });
  }
  if (!existsSync(source) || !existsSync(folder)) return;
  if ((await realpath(source)) !== (await realpath(folder))) return;
  throw new CoqtainerError('usage', 'A project cannot be added to its own folder.', {
    hint: 'Give --benchmark another folder.',
  });
}

/** Returns the saved manifest if its pin should be kept. Throws if it is for a different source. */
function manifestIfPinKept(
  saved: Manifest | undefined,
  url: string,
  pin: LocalCopy,
  { update, commit }: AddSettings['add'],
  { onProgress }: TaskContext,
): Manifest | undefined {
  const upstream = saved && upstreamOf(saved);
  if (!saved || !upstream || update) return undefined;
  const pins = [upstream.commit, ...upstream.checksums];
  const content = pin.checksum ?? pin.commit;
  if (content !== undefined && pins.includes(content)) return saved;
  if (!wasAddedFrom(saved, url)) {
    throw new CoqtainerError(
      'usage',
      `The benchmark has a ${saved.name} from ${upstream.source}.`,
      {
        hint: 'Give this one another --name, or replace that source with --update.',
      },
    );
  }
  if (commit !== undefined) return undefined;
  if (content !== undefined)
    onProgress?.({
      type: 'warning',
      text: `${saved.name} keeps its pin; --update takes the source as it is now.`,
    });
  return saved;
}

function withHints(manifest: Manifest, { build, ignore = [] }: AddSettings['add']): Manifest {
  const ignored = manifest.settingsAt()['x-ignore'] ?? [];
  const more = ignore.filter((glob) => !ignored.includes(glob));
  return manifest.setAll({
    ...(build !== undefined && { build: commandsOfScript(build) }),
    ...(more.length > 0 && { 'x-ignore': [...ignored, ...more] }),
  });
}

/** Whether the manifest already has everything that the flags ask for. */
function agreesWith(
  manifest: Manifest,
  { add: { depends = [] }, toolchain: asked }: AddSettings,
): boolean {
  const { coq, ocaml, from, toolchain, opamRepos = [] } = asked;
  const context = { commit: upstreamOf(manifest)?.commit };
  const settings = manifest.settingsAt(context);
  return (
    (coq === undefined || isRelease(settings['x-coq'], coq)) &&
    [undefined, settings['x-ocaml']].includes(ocaml) &&
    [undefined, settings['x-from']].includes(from) &&
    ['auto', settings['x-toolchain']].includes(toolchain) &&
    opamRepos.every((each) => settings['x-repositories']?.includes(each)) &&
    withDependencies(manifest, context, depends.map(dependencyOf)) === manifest
  );
}

async function removeIfUnused(copy: string, file: string): Promise<void> {
  const kept = await Manifest.read(file).catch(() => undefined);
  if (kept?.settingsAt()['x-copy']?.endsWith(path.basename(copy))) return;
  await rm(copy, { force: true });
  await rmdir(path.dirname(copy)).catch(() => undefined);
}
