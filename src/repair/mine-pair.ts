/** Mines one pair of runs. Each result is stored at once, so that an interruption loses none. */
import type { CommandContext } from '../dataset/context.js';
import { RepairStore } from '../dataset/repair-store.js';
import type { Repository } from '../history/repository.js';
import type { CoqtainerError } from '../model/errors.js';
import type { Detail, RepairVerdict } from '../model/vocabulary.js';
import type { MineSettings } from '../options/history.js';
import type { BuiltProject } from '../trace/built-project.js';
import { Causes } from './causes.js';
import { bytesOf, type Candidate, findCandidates, unpairedFiles } from './changes.js';
import { earlierVerdict } from './earlier-verdict.js';
import { PairGroups } from './mine-groups.js';
import type { CommitRun } from './pairs.js';
import { affectsOnlyOneCommit, readRun, rebuild } from './rebuild.js';
import { rewordingOf } from './rewording.js';
import { OUTDATED_TAG, tagsOf } from './tags.js';
import { fixOf, toStoredRepair } from './to-stored-repair.js';
import { UserFinder } from './users.js';
import { unchecked } from './variants/results.js';
import { testGroups, testVariants } from './variants/test-variants.js';
import type { Variant, VariantResult } from './variants/variant.js';

export interface PairReport extends Record<RepairVerdict, number> {
  /** How many of the counted repairs an earlier call had already found. */
  reused: number;
  /** The groups that fail, which the other counts leave out. */
  groups: number;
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
    groups: 0,
    unpaired: unpairedFiles(old, next).filter(toMine.wantsFile),
  };
  const pending = new Set<Candidate>();
  for (const candidate of candidates) {
    if (!toMine.wantsFile(candidate.new.file.stored.file)) continue;
    const earlier = entries.filter(
      (each) => each.id === candidate.id && (each.detail === 'full' || detail === 'text'),
    );
    const verdict = await earlierVerdict(store, earlier, mining);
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

  const options = { ...prover, detail, timeout, signal };
  const withBuild = async (work: (built: BuiltProject) => Promise<void>) => {
    if (!verify || report.failure) return;
    try {
      await using built = await rebuild(repository, toMine.new, limits, context);
      await work(built);
    } catch (error) {
      if (!affectsOnlyOneCommit(error)) throw error;
      report.failure = error;
    }
  };

  const users = UserFinder.inRun(dataset, next);
  const variants = [...pending].map((each) => variantOf(each, users, next.run.coq));
  if (total > 0)
    await withBuild((built) =>
      testVariants(built, variants, options, ({ candidate }, result) => record(candidate, result)),
    );
  const reason = verify ? 'The commit could not be built again.' : 'It was mined with --no-verify.';
  for (const candidate of pending) await record(candidate, unchecked(reason));

  const groups = await PairGroups.find(store, pair, candidates, mining);
  if (groups.pending.length > 0)
    await withBuild((built) =>
      testGroups(built, groups.pending, options, (group, result) =>
        groups.record(group, result, facts, repository.subfolder),
      ),
    );
  await store.saveIndex(pair);
  return { ...report, groups: groups.count };
}

function variantOf(
  candidate: Candidate,
  users: UserFinder,
  coq: string,
): Variant & { candidate: Candidate } {
  const { old, new: command } = candidate;
  return {
    candidate,
    command,
    text: bytesOf(old),
    isProofOnly: old.isOpaque && command.isOpaque && old.headKey === command.headKey,
    rewording: rewordingOf(old, command, coq),
    findUsers: (dependents, spellings) => users.usersOf(old, command, dependents, spellings),
  };
}
