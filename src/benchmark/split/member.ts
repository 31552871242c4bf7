import path from 'node:path';

import { type CheckedFile, readRecord } from '../../dataset/split/check-record.js';
import { CoqtainerError } from '../../model/errors.js';
import { type Part, partFinder, PARTS, type ProofSplit, type Split } from '../../model/parts.js';
import { listManifestFiles } from '../../project/manifest/folder.js';
import { Manifest } from '../../project/manifest/manifest.js';

/** What splitting needs to know about a project. */
export interface Member {
  name: string;
  /** If false, as after an import, `files` has only the names that the project's split lists. */
  isPrepared: boolean;
  files: CheckedFile[];
  /** Undefined if the project has not been assigned yet. */
  split: Split | undefined;
  proofSplit?: ProofSplit;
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
  const { 'x-split': split, 'x-split-proofs': proofSplit } = manifest.settingsAt();
  const { files: checked = [] } = (await readRecord(manifest)) ?? {};
  const unknown = { ok: true, library: null, dependencies: [], requires: [], statements: [] };
  const isPrepared = checked.length > 0;
  const files = isPrepared ? checked : listedFiles(split).map((file) => ({ file, ...unknown }));
  return { name: manifest.name, isPrepared, files, split, proofSplit, manifest };
}

export function listedFiles(split: Split | undefined): string[] {
  return typeof split === 'object' ? split.flatMap(([, files]) => files) : [];
}

export function goodFiles({ files }: Member): string[] {
  return files.filter(({ ok }) => ok).map(({ file }) => file);
}

/** A file whose proofs are in several parts counts for the latest, so that training by file leaks nothing. */
export function filesIn(member: Member, part: Part): string[] {
  const { split, proofSplit = [] } = member;
  const latest = new Map(
    PARTS.flatMap((each) =>
      proofSplit.filter(([own]) => own === each).map(([, file]) => [file, each]),
    ),
  );
  const ofFile = partFinder(split);
  const files = typeof split === 'object' ? listedFiles(split) : goodFiles(member);
  return files.filter((file) => (latest.get(file) ?? ofFile(file)) === part);
}

export function partsOf(
  members: Member[],
): (place: { project: string; file: string; name: string }) => Part | undefined {
  const finders = new Map(
    members.map(({ name, split, proofSplit }) => [name, partFinder(split, proofSplit)]),
  );
  return ({ project, file, name }) => finders.get(project)?.(file, name);
}

/** The part that holds all of the project's files, if there is one. */
export function onlyPartOf({ split, proofSplit = [] }: Member): Part | undefined {
  if (proofSplit.length > 0) return undefined;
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
