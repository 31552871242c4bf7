/** Judges proposed repairs by substituting each for a command in the commit that repaired it. */
import { groupBy } from '../collections/group.js';
import type { CommandContext } from '../dataset/context.js';
import type { Dataset } from '../dataset/dataset.js';
import { RepairStore, type StoredRepair } from '../dataset/repair-store.js';
import { Repository } from '../history/repository.js';
import { DEFAULT_VARIANT_TIMEOUT } from '../options/history.js';
import type { CheckSettings } from '../options/sessions.js';
import { readCommands } from '../repair/changes.js';
import type { Command } from '../repair/commands.js';
import type { CommitRun } from '../repair/pairs.js';
import { affectsOnlyOneCommit, rebuild } from '../repair/rebuild.js';
import type { Variant, VariantResult } from '../repair/variants/file-tester.js';
import { testVariants } from '../repair/variants/test-variants.js';
import { openBuilt } from '../session/open-project.js';
import { type Pending, refuse, type RepairAttempt } from './attempts.js';
import { sessionSettingsOf } from './check-proofs.js';
import { rejected, type Verdict, verdict } from './verdict.js';
import { type Repair, vetRepair } from './vet-repair.js';

type PendingRepair = RepairAttempt & Pending;
type LocatedAttempt = PendingRepair & Repair;

export async function judgeRepairs(
  source: string,
  attempts: PendingRepair[],
  settings: CheckSettings,
  context: CommandContext,
): Promise<void> {
  const dataset = await context.dataset();
  await using repository = await Repository.open(source, context);
  for (const [run, runAttempts] of await groupByRun(
    dataset,
    attempts,
    settings.source.name ?? repository.identity.name,
  )) {
    const refuseAll = (reason: string) => {
      for (const attempt of runAttempts) attempt.settle(rejected(reason), false);
    };
    if (!(await repository.has(run.commit))) {
      refuseAll(`${repository.identity.origin} lacks the repair's commit, ${run.commit}.`);
      continue;
    }
    await judgeInCommit(repository, run, runAttempts, settings, context).catch((error: unknown) => {
      if (!affectsOnlyOneCommit(error)) throw error;
      refuseAll(`${error.message} ${error.hint}`);
    });
  }
}

/**
 * Groups attempts by run, and rejects those whose repair is unknown. If several forks have the same
 * repair, the one in `project` is used.
 */
async function groupByRun(
  dataset: Dataset,
  attempts: PendingRepair[],
  project: string,
): Promise<[CommitRun, LocatedAttempt[]][]> {
  const store = new RepairStore(dataset);
  const all = [...(await store.distinct()), ...(await store.distinct({ project }))];
  const entries = new Map(all.map((entry) => [entry.id, entry]));
  const known = new Map<string, { run: CommitRun; repair: Repair | undefined }>();
  const groups = new Map<string, [CommitRun, LocatedAttempt[]]>();

  for (const attempt of attempts) {
    const entry = entries.get(attempt.repair);
    if (entry && !known.has(entry.id))
      known.set(entry.id, await locate(dataset, await store.read(entry)));
    const { run, repair } = known.get(attempt.repair) ?? {};
    if (!run || !repair) {
      attempt.settle(
        rejected(
          `${dataset.folder} has no repair ${attempt.repair}${entry ? ' with both of its runs' : ''}.`,
        ),
        false,
      );
      continue;
    }
    const where = { file: repair.new.file.stored.file, name: repair.new.name };
    const group = groups.get(JSON.stringify(run)) ?? [run, []];
    groups.set(JSON.stringify(run), group);
    group[1].push({
      ...attempt,
      ...repair,
      settle: (verdict, tried) => attempt.settle({ ...where, ...verdict }, tried),
    });
  }
  return [...groups.values()];
}

async function locate(dataset: Dataset, mined: StoredRepair) {
  const runOf = (side: 'old' | 'new') => ({
    project: mined.project,
    commit: mined[`${side}_commit`],
    coq: mined[`${side}_coq`],
  });
  const commandOf = async (side: 'old' | 'new'): Promise<Command | undefined> => {
    const { file, objects, first } = mined[side];
    const stored = (await dataset.findRun(runOf(side)))?.files.find((each) => each.file === file);
    const commands = stored && (await readCommands(dataset, runOf(side), { ...stored, objects }));
    return commands?.find((each) => each.first === first);
  };
  const [old, next] = [await commandOf('old'), await commandOf('new')];
  return { run: runOf('new'), repair: old && next && { old, new: next } };
}

async function judgeInCommit(
  repository: Repository,
  run: CommitRun,
  attempts: LocatedAttempt[],
  settings: CheckSettings,
  context: CommandContext,
): Promise<void> {
  const built = await rebuild(repository, run, settings.limits, context);
  await using project = await openBuilt(run, built, sessionSettingsOf(settings), context);
  const limits = settings.attempt;

  const variants: (Variant & Pending)[] = [];
  for (const [file, fileAttempts] of groupBy(attempts, (attempt) => attempt.new.file.stored.file)) {
    await using session = await project.open(file).catch((error: unknown) => {
      for (const attempt of fileAttempts) refuse(attempt, error);
      return undefined;
    });
    if (!session) continue;
    for (const attempt of fileAttempts.sort((a, b) => b.new.start - a.new.start)) {
      const vetted = await vetRepair(session, attempt, attempt.script, limits).catch(
        (error: unknown) => {
          refuse(attempt, error);
          return undefined;
        },
      );
      if (!vetted) continue;
      if ('verdict' in vetted) attempt.settle(vetted, true);
      else variants.push({ ...vetted, settle: (verdict, tried) => attempt.settle(verdict, tried) });
    }
  }
  // Checking the rest of the project does not count against the attempt's time limit.
  const timeout = Math.max(limits.timeout, DEFAULT_VARIANT_TIMEOUT);
  await testVariants(
    built,
    variants,
    { ...settings.prover, timeout, detail: 'text', signal: context.signal },
    (variant, result) => variant.settle(verdictOf(result), true),
  );
}

function verdictOf(result: VariantResult): Verdict {
  switch (result.verdict) {
    case 'passes':
      return verdict('proved', 'The project compiles with it.');
    case 'unchecked':
      return verdict(result.isOutOfTime ? 'timeout' : 'failed', result.reason);
    case 'fails': {
      const { file, line, message } = result.error;
      return verdict('failed', `With it, ${file}${line ? `:${line}` : ''} fails: ${message}`);
    }
  }
}
