/** Mines one pair of runs. Each result is stored at once, so that an interruption loses none. */
import type { CommandContext } from '../dataset/context.js';
import { type RepairEntry, RepairStore } from '../dataset/repair-store.js';
import type { Repository } from '../history/repository.js';
import type { CoqtainerError } from '../model/errors.js';
import type { Detail, RepairVerdict } from '../model/vocabulary.js';
import type { MineSettings } from '../options/history.js';
import { Causes } from './causes.js';
import { bytesOf, type Candidate, findCandidates, unpairedFiles } from './changes.js';
import type { CommitRun } from './pairs.js';
import { affectsOnlyOneCommit, readRun, rebuild } from './rebuild.js';
import { OUTDATED_TAG, tagsOf } from './tags.js';
import { fixOf, toStoredRepair } from './to-stored-repair.js';
import { UserFinder } from './users.js';
import { testVariants } from './variants/test-variants.js';
import type { Variant, VariantResult } from './variants/variant.js';

export interface PairReport extends Record<RepairVerdict, number> {
  /** How many of the counted repairs an earlier call had already found. */
  reused: number;
  /** Why the new commit could not be built again. */
  failure?: CoqtainerError;
  /** The files that have no rows in the old run, and so must be compared with an older run. */
  unpaired: string[];
}

export interface PairToMine {
  old: CommitRun;
  new: CommitRun;
  /** The other parents, if the new commit is a merge. */
  otherParents: CommitRun[];
  wantsFile: (file: string) => boolean;
}

export async function minePair(
  repository: Repository,
  toMine: PairToMine,
  { mining, prover, limits }: MineSettings,
  context: CommandContext,
): Promise<PairReport> {
  const { verify, timeout } = mining;
  const { onProgress, signal } = context;
  const dataset = await context.dataset();
  const [old, next] = [await readRun(dataset, toMine.old), await readRun(dataset, toMine.new)];
  const others = await Promise.all(toMine.otherParents.map((run) => readRun(dataset, run)));
  const detail: Detail = [prover, old.run, next.run].some((each) => each.detail === 'text')
    ? 'text'
    : 'full';
  const store = new RepairStore(dataset);
  const pair = { old: toMine.old, new: toMine.new };
  const candidates = await findCandidates(dataset, old, next, others);
  const facts = { old: old.run, new: next.run, detail, timeout };
  const causes = await Causes.between(dataset, old, next, candidates);
  const describe = (each: Candidate) => ({
    tags: tagsOf(each, facts),
    causes: causes?.of(each.old),
  });
  const byId = new Map(candidates.map((each) => [each.id, each]));
  await store.describeAgain(pair, ({ id, tags }) => {
    const candidate = byId.get(id);
    return candidate ? describe(candidate) : { tags: [...new Set([...tags, OUTDATED_TAG])] };
  });
  const entries = await store.entriesOf(pair);

  const report: PairReport = {
    fails: 0,
    passes: 0,
    unchecked: 0,
    reused: 0,
    unpaired: unpairedFiles(old, next).filter(toMine.wantsFile),
  };
  const pending = new Set<Candidate>();
  for (const candidate of candidates) {
    if (!toMine.wantsFile(candidate.new.file.stored.file)) continue;
    const earlier = entries.filter(
      (each) => each.id === candidate.id && (each.detail === 'full' || detail === 'text'),
    );
    const verdict = await reusableVerdict(store, earlier, mining);
    if (verdict) {
      report[verdict]++;
      report.reused++;
    } else {
      pending.add(candidate);
    }
  }

  const total = pending.size;
  const record = async (candidate: Candidate, result: VariantResult) => {
    const fix = await fixOf(candidate, repository.subfolder);
    await store.save(pair, toStoredRepair(candidate, describe(candidate), result, facts, fix));
    report[result.verdict]++;
    pending.delete(candidate);
    onProgress?.({ type: 'activity', text: 'Trying old texts', done: total - pending.size, total });
  };

  if (verify && total > 0) {
    try {
      await using built = await rebuild(repository, toMine.new, limits, context);
      const users = UserFinder.inRun(dataset, next);
      const variants = [...pending].map((each) => variantOf(each, users));
      await testVariants(
        built,
        variants,
        { ...prover, detail, timeout, signal },
        ({ candidate }, result) => record(candidate, result),
      );
    } catch (error) {
      if (!affectsOnlyOneCommit(error)) throw error;
      report.failure = error;
    }
  }
  const reason = verify ? 'The commit could not be built again.' : 'It was mined with --no-verify.';
  for (const candidate of pending)
    await record(candidate, { verdict: 'unchecked', reason, isOutOfTime: false });
  await store.saveIndex(pair);
  return report;
}

function variantOf(candidate: Candidate, users: UserFinder): Variant & { candidate: Candidate } {
  const { old, new: command } = candidate;
  const isProofOnly = old.isOpaque && command.isOpaque && old.headKey === command.headKey;
  const findUsers = (dependents: string[]) => users.usersOf(old, command, dependents);
  return { candidate, command, text: bytesOf(old), isProofOnly, findUsers };
}

/** The verdict of an earlier call, or undefined if this call should check the repair again. */
async function reusableVerdict(
  store: RepairStore,
  entries: RepairEntry[],
  { verify, retry, timeout }: MineSettings['mining'],
): Promise<RepairVerdict | undefined> {
  const settled = entries.find(({ verdict }) => verdict !== 'unchecked');
  if (settled || !verify) return (settled ?? entries[0])?.verdict;
  for (const entry of retry ? [] : entries)
    if (((await store.read(entry)).budget ?? 0) >= timeout) return 'unchecked';
  return undefined;
}
