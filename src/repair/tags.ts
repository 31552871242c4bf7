/** PRISM's tags: `repair:` describes the fix, and `error:` describes what changed around it. */
import type { StoredRun } from '../dataset/stored.js';
import { REPAIR_KINDS, type RepairKind } from '../model/vocabulary.js';
import type { Change } from './align.js';
import { declaredBy } from './commands.js';
import { argumentTags, dependencyTags } from './environment-tags.js';

/** For a stored repair whose two commands are no longer taken to be the same one. */
export const OUTDATED_TAG = 'repair:outdated-pair';

export function tagsOf(
  change: Change,
  runs: Record<'old' | 'new', StoredRun['run']>,
  origin: 'mined' | 'ported' = 'mined',
): string[] {
  const own = origin === 'mined' ? minedTags(change) : portedTags(change);
  return [
    ...own.map((tag) => `repair:${tag}`),
    ...dependencyTags(runs.old.environment, runs.new.environment),
    ...argumentTags(change.old.file.stored, change.new.file.stored),
  ];
}

/** A group has its members' tags, except for their kinds and their counts of commands and files. */
export function groupTags(members: { file: string; tags: string[] }[]): string[] {
  const ofOne = [...REPAIR_KINDS, 'one-command', 'one-file'].map((tag) => `repair:${tag}`);
  const shared = members.flatMap(({ tags }) => tags).filter((tag) => !ofOne.includes(tag));
  const files = new Set(members.map(({ file }) => file)).size > 1 ? 'several-files' : 'one-file';
  return ['repair:group', `repair:${files}`, ...new Set(shared)];
}

export function kindOfRepair({ old, new: next, renames }: Change): RepairKind | undefined {
  if (renames.explain(old.key, next.key)) return 'only-rename';
  if ([old, next].every(({ kind }) => /^Vernac(Require|Import)$/.test(kind))) return 'only-import';
  const isSame = old.statementKey !== null && old.statementKey === next.statementKey;
  // The body of a transparent definition is part of what it says.
  const areProofs = old.isOpaque && next.isOpaque;
  return isSame && areProofs && old.scriptKey !== next.scriptKey ? 'same-statement' : undefined;
}

function minedTags(change: Change): string[] {
  const { old, new: next } = change;
  const tags = [
    old.scriptKey !== next.scriptKey && 'proof',
    old.headKey !== next.headKey && 'specification',
    declaredBy(old.head) !== declaredBy(next.head) && 'rename',
    next.kind,
    'artificial:mined',
    'one-command',
    'one-file',
    kindOfRepair(change),
  ];
  return tags.filter((tag) => typeof tag === 'string');
}

function portedTags({ old }: Change): string[] {
  return ['proof', old.kind, 'one-command', 'one-file', 'ported'];
}
