import path from 'node:path';

import { CoqtainerError } from '../../model/errors.js';
import { type Part, partFinder, type Split } from '../../model/parts.js';
import { listManifestFiles } from '../../project/manifest/folder.js';
import { Manifest } from '../../project/manifest/manifest.js';
import { type CheckedFile, readRecord } from '../check/record.js';

/** What splitting needs to know about a project. */
export interface Member {
  name: string;
  /** If false, as after an import, `files` has only the names that the project's split lists. */
  isPrepared: boolean;
  files: CheckedFile[];
  /** Undefined if the project has not been assigned yet. */
  split: Split | undefined;
}

export type SavedMember = Member & { manifest: Manifest };

export interface Problem {
  project: string;
  error: string;
}

export async function readMembers(
  folder: string,
): Promise<{ members: SavedMember[]; problems: Problem[] }> {
  const members: SavedMember[] = [];
  const problems: Problem[] = [];
  for (const file of await listManifestFiles(folder)) {
    try {
      members.push(await memberOf(await Manifest.read(file)));
    } catch (error) {
      if (!(error instanceof CoqtainerError)) throw error;
      problems.push({ project: path.basename(file, '.opam'), error: error.message });
    }
  }
  return { members, problems };
}

async function memberOf(manifest: Manifest): Promise<SavedMember> {
  const split = manifest.settingsAt()['x-split'];
  const { files: checked = [] } = (await readRecord(manifest)) ?? {};
  const unknown = { ok: true, library: null, dependencies: [], requires: [], statements: [] };
  const isPrepared = checked.length > 0;
  const files = isPrepared ? checked : listedFiles(split).map((file) => ({ file, ...unknown }));
  return { name: manifest.name, isPrepared, files, split, manifest };
}

export function listedFiles(split: Split | undefined): string[] {
  return typeof split === 'object' ? split.flatMap(([, files]) => files) : [];
}

export function goodFiles({ files }: Member): string[] {
  return files.filter(({ ok }) => ok).map(({ file }) => file);
}

export function filesIn(member: Member, part: Part): string[] {
  const { split } = member;
  if (typeof split === 'object') return listedFiles(split.filter(([each]) => each === part));
  return split === part ? goodFiles(member) : [];
}

/** The part that holds all of the project's files, if there is one. */
export function onlyPartOf({ split }: Member): Part | undefined {
  if (typeof split !== 'object') return split;
  const parts = new Set(split.filter(([, files]) => files.length > 0).map(([part]) => part));
  return parts.size === 1 ? [...parts][0] : undefined;
}

export function filesWithParts({
  files,
  split,
}: Member): (CheckedFile & { part: Part | undefined })[] {
  const partOf = partFinder(split);
  return files.map((each) => ({ ...each, part: each.ok ? partOf(each.file) : undefined }));
}
