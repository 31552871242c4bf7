import { type Part, partFinder, type Split } from '../../project/manifest/parts.js';
import type { CheckedFile } from '../check/record.js';

/** A project as a split sees it. */
export interface Member {
  name: string;
  /** Empty until it has been prepared. */
  files: CheckedFile[];
  /** Absent if it is yet to be placed. */
  split: Split | undefined;
  partOf: (file: string) => Part | undefined;
}

export function memberOf(name: string, files: CheckedFile[], split?: Split): Member {
  return { name, files, split, partOf: partFinder(split) };
}

export function goodFiles({ files }: Pick<Member, 'files'>): string[] {
  return files.filter(({ ok }) => ok).map(({ file }) => file);
}

export function filesIn(member: Member, part: Part): string[] {
  const { split } = member;
  if (typeof split === 'object')
    return split.flatMap(([each, files]) => (each === part ? files : []));
  return split === part ? goodFiles(member) : [];
}

/** The part that has all of it, if there is one. */
export function wholePart({ split }: Member): Part | undefined {
  if (typeof split !== 'object') return split;
  const parts = new Set(split.filter(([, files]) => files.length > 0).map(([part]) => part));
  return parts.size === 1 ? [...parts][0] : undefined;
}
