/** Builds a project where it works and somewhere else, and stores each proof that breaks as a task. */
import { type CommandContext, commandContext } from '../../dataset/context.js';
import { matches } from '../../dataset/dataset.js';
import { RepairStore } from '../../dataset/repair-store.js';
import { type ExtractResult, extractSource } from '../../extract/extract.js';
import { CoqtainerError } from '../../model/errors.js';
import { isCompiled } from '../../model/file-outcome.js';
import type { TaskContext } from '../../model/progress.js';
import { PORT_OPTIONS, type PortSettings } from '../../options/history.js';
import { type OptionsOf, parseOptions } from '../../options/parse.js';
import type { ExtractSettings } from '../../options/pipeline.js';
import { hashInputs } from '../../text/hash.js';
import { readRun } from '../rebuild.js';
import { portedRepairs } from './ported-repairs.js';

export interface PortOptions extends OptionsOf<typeof PORT_OPTIONS>, TaskContext {}

export interface PortResult {
  /** The run in which the project works, and the one in which its broken proofs are admitted. */
  old: ExtractResult;
  new: ExtractResult;
  /** The proofs that break. */
  fails: number;
  /** Those that may fail only because another proof was admitted. */
  unchecked: number;
  /** The files that work in the old run, and that an error outside any proof stops or blocks in the new. */
  unfinished: string[];
}

/** Stores the proofs that break under another Coq, or other dependencies, as rows of `repairs`. */
export async function repairsPort(source: string, options: PortOptions = {}): Promise<PortResult> {
  const settings = parseOptions(PORT_OPTIONS, options);
  const { to, toDepends, toDependencies } = settings.target;
  if ((to ?? toDepends ?? toDependencies) === undefined)
    throw new CoqtainerError('usage', 'There is nothing to port the project to.', {
      hint: 'Give --to VERSION for another Coq, or --to-depends or --to-dependency for another library.',
    });

  const context = commandContext(settings, options);
  const build = { ...settings.build, admitBroken: false };
  const old = await extractSource(source, { ...settings, build }, context);
  if (old.failure && old.files_by_status.ok === 0) throw old.failure;
  const next = await extractSource(source, targetSettings(settings, old), context);
  if (next.failure && next.sentences === 0) throw next.failure;
  return { old, new: next, ...(await storeTasks(old, next, context)) };
}

function targetSettings(
  { target, ...settings }: PortSettings,
  old: ExtractResult,
): ExtractSettings {
  const { source, toolchain, build } = settings;
  const { to: coq = old.coq, toDepends, toDependencies } = target;
  const isSameCoq = matches(old, { coq });
  const hasOtherLibraries = (toDepends ?? toDependencies) !== undefined;
  if (isSameCoq && !hasOtherLibraries)
    throw new CoqtainerError('usage', `${old.project} was built with Coq ${old.coq} already.`, {
      hint: 'Give --to another version, or --coq the version to port it from.',
    });

  // A dataset has one run for each project, commit and Coq, so other libraries need another name.
  const suffix = hashInputs([toDepends ?? [], toDependencies ?? []]).slice(0, 8);
  return {
    ...settings,
    source: { ...source, name: hasOtherLibraries ? `${old.project}-with-${suffix}` : source.name },
    toolchain: { ...toolchain, coq, ...(!isSameCoq && { from: undefined, ocaml: undefined }) },
    build: {
      ...build,
      depends: toDepends ?? build.depends,
      dependencies: toDependencies ?? build.dependencies,
      admitBroken: true,
    },
  };
}

async function storeTasks(
  oldResult: ExtractResult,
  newResult: ExtractResult,
  context: CommandContext,
): Promise<Omit<PortResult, 'old' | 'new'>> {
  const dataset = await context.dataset();
  const [old, next] = [await readRun(dataset, oldResult), await readRun(dataset, newResult)];
  const repairs = await portedRepairs(dataset, old, next);
  await new RepairStore(dataset).replaceAll({ old: old.run, new: next.run }, repairs);

  const fails = repairs.filter(({ verdict }) => verdict === 'fails').length;
  const compiled = new Set(next.files.filter(isCompiled).map(({ file }) => file));
  const unfinished = old.files.flatMap(({ file, status }) =>
    status === 'ok' && !compiled.has(file) ? file : [],
  );
  return { fails, unchecked: repairs.length - fails, unfinished };
}
