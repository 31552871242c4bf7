/** The changed commands of a pair of runs. */
import type { Dataset } from '../dataset/dataset.js';
import { openStoredFile } from '../dataset/open-file.js';
import type { StoredFile, StoredRun } from '../dataset/stored.js';
import { hashInputs } from '../text/hash.js';
import { splice } from '../text/splice.js';
import { align, type Change } from './align.js';
import { type Command, commandsOf } from './commands.js';
import type { Snapshot } from './pair-files.js';

export interface Candidate extends Change {
  /** A hash of the content, so that a cherry-pick or a fork gives the same id. */
  id: string;
}

/** For a merge, changes that came from `otherParents` are skipped: they belong to that branch. */
export async function findCandidates(
  dataset: Dataset,
  old: StoredRun,
  next: StoredRun,
  otherParents: StoredRun[] = [],
): Promise<Candidate[]> {
  const after = await snapshotOf(dataset, next, old);
  let changes = align(await snapshotOf(dataset, old, next), after);
  for (const parent of changes.length > 0 ? otherParents : []) {
    const differing = new Set(differingFiles(next, parent).map(({ file }) => file));
    const theirs = [...(await snapshotOf(dataset, parent, next)).values()].flat();
    const known = new Set(theirs.map(({ key }) => key));
    changes = changes.filter(
      ({ new: { file, key } }) => differing.has(file.stored.file) && !known.has(key),
    );
  }
  return withIds(changes);
}

/** `target` tells apart the ports of one text. */
export function withIds<C extends Change>(changes: C[], ...target: string[]): (C & Candidate)[] {
  const seen = new Map<string, number>();
  return changes.map((change) => {
    const { file, localName } = change.new;
    const content = hashInputs([
      file.stored.file,
      localName,
      textOf(change.old),
      textOf(change.new),
      ...target,
    ]);
    const occurrence = seen.get(content) ?? 0;
    seen.set(content, occurrence + 1);
    return { ...change, id: hashInputs([content, occurrence]).slice(0, 24) };
  });
}

/** The files that can be mined in `next`, but that failed or were left out in `old`. */
export function unpairedFiles(old: StoredRun, next: StoredRun): string[] {
  const lacking = new Set(old.files.flatMap(({ file, status }) => (status === 'ok' ? [] : file)));
  return next.files.flatMap((each) => (isMinable(each) && lacking.has(each.file) ? each.file : []));
}

export function textOf(command: Command): string {
  return command.file.source.textOf(command);
}

export function bytesOf({ file, start, end }: Command): Buffer {
  return file.source.bytes.subarray(start, end);
}

/** The command's file, with other text in its place. */
export function replaced({ file, start, end }: Command, text: Buffer): Buffer {
  return splice(file.source.bytes, [{ start, end, text }]);
}

export async function readCommands(
  dataset: Dataset,
  run: Parameters<typeof openStoredFile>[1],
  stored: StoredFile,
): Promise<Command[]> {
  const opened = await openStoredFile(dataset, run, stored);
  return opened ? commandsOf({ stored, source: opened.source }, opened.records) : [];
}

async function snapshotOf(dataset: Dataset, one: StoredRun, other: StoredRun): Promise<Snapshot> {
  const snapshot: Snapshot = new Map();
  for (const file of differingFiles(one, other))
    snapshot.set(file.file, await readCommands(dataset, one.run, file));
  return snapshot;
}

/** The minable files of `one` that `other` lacks, or has in a different, minable version. */
function differingFiles(one: StoredRun, other: StoredRun): StoredFile[] {
  const theirs = new Map(other.files.map((file) => [file.file, file]));
  return one.files.filter(isMinable).filter(({ file, objects }) => {
    const twin = theirs.get(file);
    return !twin || (twin.objects.source !== objects.source && isMinable(twin));
  });
}

/** Excludes generated and edited files, since a diff of them would not apply to the commit. */
function isMinable({ status, generated, edited }: StoredFile): boolean {
  return status === 'ok' && !generated && !edited;
}
