/** Converts a candidate and the result of checking it to the form that the dataset stores. */
import { posix } from 'node:path';

import { GoalTableBuilder } from '../dataset/goal-table.js';
import type {
  CommandPlace,
  Description,
  StoredGoals,
  StoredRepair,
} from '../dataset/repair-store.js';
import type { StoredRun } from '../dataset/stored.js';
import { mapGoals } from '../model/goal-groups.js';
import type { Goals } from '../model/records.js';
import type { Detail } from '../model/vocabulary.js';
import { bytesOf, type Candidate, replaced, textOf } from './changes.js';
import type { Command, CommandFile } from './commands.js';
import { patchBetween } from './patch.js';
import type { VariantResult } from './variants/variant.js';

export interface PairContext {
  old: StoredRun['run'];
  new: StoredRun['run'];
  detail: Detail;
  /** In seconds. */
  timeout?: number;
}

/** How a commit has repaired a command. */
export type Fix = Pick<StoredRepair, 'new_text' | 'break_diff' | 'repair_diff'>;

const NO_FIX: Fix = { new_text: null, break_diff: null, repair_diff: null };

/** `subfolder` is where the project is in its repository. */
export async function fixOf({ old, new: next }: Candidate, subfolder: string): Promise<Fix> {
  const broken = new Map([[next.file, replaced(next, bytesOf(old))]]);
  return { new_text: textOf(next), ...(await diffsOf(broken, subfolder)) };
}

/** `broken` has the text of some files in the broken state. */
export async function diffsOf(
  broken: Map<CommandFile, Buffer>,
  subfolder: string,
): Promise<Omit<Fix, 'new_text'>> {
  const diffs = { break_diff: '', repair_diff: '' };
  for (const [{ stored, source }, text] of broken) {
    const path = posix.join(subfolder, stored.file);
    diffs.break_diff += await patchBetween(path, source.bytes, text);
    diffs.repair_diff += await patchBetween(path, text, source.bytes);
  }
  return diffs;
}

export function toStoredRepair(
  { id, old, new: next }: Candidate,
  { tags, causes }: Description,
  result: VariantResult,
  pair: PairContext,
  { new_text, ...diffs } = NO_FIX,
): StoredRepair {
  const { stored, source } = next.file;
  const { project } = pair.new;
  const failure = result.verdict === 'fails' ? result : undefined;
  const gap = result.verdict === 'unchecked' ? result : undefined;
  return {
    id,
    project: pair.old.project,
    file: stored.file,
    name: next.name,
    start: next.start,
    end: next.end,
    line: source.lineAt(next.start),
    old_file: old.file.stored.file,
    old_commit: pair.old.commit,
    new_commit: pair.new.commit,
    old_coq: pair.old.coq,
    new_coq: pair.new.coq,
    old_text: textOf(old),
    new_text,
    tags,
    verdict: result.verdict,
    reason: gap?.reason ?? null,
    error: failure?.error ?? null,
    ...diffs,
    causes,
    goals: failure?.goals ? storedGoals(failure.goals) : null,
    old: placeOf(old, pair.detail),
    new: { ...(project !== pair.old.project && { project }), ...placeOf(next, pair.detail) },
    detail: pair.detail,
    budget: gap?.isOutOfTime ? (pair.timeout ?? null) : null,
  };
}

function placeOf({ file: { stored }, name, first, last }: Command, detail: Detail): CommandPlace {
  const { source, records, asts, terms } = stored.objects;
  const objects = {
    records,
    ...(detail === 'full' ? { asts, terms } : { asts: null, terms: null }),
    source,
  };
  return { file: stored.file, name, first, last, objects };
}

function storedGoals(goals: Goals): StoredGoals {
  const builder = new GoalTableBuilder();
  return { groups: mapGoals(goals, builder.add), table: builder.table, terms: builder.terms.nodes };
}
