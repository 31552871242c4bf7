/** Groups the repairs of a pair of commits in which one changes what another depends on. */
import { groupBy } from '../collections/group.js';
import type { StoredRepair } from '../dataset/repair-store.js';
import { hashInputs } from '../text/hash.js';
import { splice } from '../text/splice.js';
import { bytesOf, type Candidate } from './changes.js';
import { type CommandFile, fullNamesDeclaredIn } from './commands.js';

/** A candidate whose own broken state fails. */
export interface Member {
  candidate: Candidate;
  repair: StoredRepair;
}

export interface Group {
  id: string;
  /** By file, and then by position. */
  members: [Member, ...Member[]];
}

/** Each group keeps its members in the order of `failing`. */
export function findGroups(failing: Member[]): Group[] {
  const groupOf = new Map(failing.map((each) => [each, [each]]));
  for (const [one, other] of linksAmong(failing)) {
    const [ours = [], theirs = []] = [groupOf.get(one), groupOf.get(other)];
    if (ours === theirs) continue;
    for (const each of theirs) groupOf.set(each, ours);
    ours.push(...theirs);
  }
  return [...groupBy(failing, (each) => groupOf.get(each)).values()].flatMap(([first, ...rest]) => {
    if (!first || rest.length === 0) return [];
    const members: Group['members'] = [first, ...rest];
    // Undoing a whole renaming breaks nothing that is worth repairing.
    if (members.every(({ repair }) => repair.tags.includes('repair:only-rename'))) return [];
    const id = hashInputs(members.map(({ repair }) => repair.id).sort()).slice(0, 24);
    return { id, members };
  });
}

/** The files of the new commit, each with the old text of all its members. */
export function brokenFilesOf({ members }: Group): Map<CommandFile, Buffer> {
  const byFile = groupBy(members, ({ candidate }) => candidate.new.file);
  return new Map(
    [...byFile].map(([file, own]) => {
      const edits = own.map(({ candidate }) => ({
        ...candidate.new,
        text: bytesOf(candidate.old),
      }));
      return [file, splice(file.source.bytes, edits)];
    }),
  );
}

/** Two members are linked if one's old text used what the other changed, or breaks the other's new text. */
function* linksAmong(failing: Member[]): Generator<[Member, Member]> {
  const declarers = new Map(
    failing.flatMap((each) => fullNamesDeclaredIn(each.candidate.old).map((name) => [name, each])),
  );
  const byFile = groupBy(failing, ({ repair }) => repair.file);
  for (const member of failing) {
    const { causes = [], error } = member.repair;
    const place = placeOfError(member);
    const victim = byFile
      .get(error?.file ?? '')
      ?.find(({ repair }) => repair.start <= place && place < repair.end);
    for (const other of [victim, ...causes.map(({ name }) => declarers.get(name))])
      if (other) yield [member, other];
  }
}

/** Where the error is in the new commit's own text. */
function placeOfError({ candidate, repair: { file, start, end, error } }: Member): number {
  const place = error?.start ?? -1;
  if (error?.file !== file || place < start) return place;
  return Math.max(start, place + end - start - bytesOf(candidate.old).length);
}
