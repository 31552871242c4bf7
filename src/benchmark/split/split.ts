import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import { CoqtainerError } from '../../errors.js';
import { listManifestFiles } from '../../project/manifest/folder.js';
import { Manifest } from '../../project/manifest/manifest.js';
import { type Part, PARTS, type Split } from '../../project/manifest/parts.js';
import { readRecord } from '../check/record.js';
import type { BenchmarkOptions } from '../report.js';
import { assign } from './assign.js';
import { findLeaks, type Leak } from './by-dependency.js';
import { filesIn, goodFiles, memberOf } from './member.js';
import { findOverlaps, type Overlap } from './overlap.js';
import { type Placed, writePeerFiles } from './peer-files.js';
import {
  checkRecipe,
  DEFAULT_RECIPE,
  IMPORTED,
  parseRecipe,
  printRecipe,
  type SplitRecipe,
} from './recipe.js';

/** What is left out is taken from the benchmark's last split. */
export interface SplitOptions extends BenchmarkOptions, Partial<SplitRecipe> {}

export interface SplitResult extends SplitRecipe {
  parts: Record<Part, { projects: string[]; files: number }>;
  /** Statements of `valid` and `test` that also stand in `train`. */
  overlaps: Overlap[];
  /** By dependency: files that need a later part, because of parts that were fixed before. */
  leaks: Leak[];
  /** Projects that could not be read, or whose files are not known. */
  problems: { project: string; error: string }[];
  written: string[];
}

export async function benchmarkSplit(options: SplitOptions = {}): Promise<SplitResult> {
  const { benchmark: folder = '.', by, ratio, seed } = options;
  const { members: before, problems } = await readMembers(folder);
  const last = lastRecipe(before);
  const recipe = { by: by ?? last.by, ratio: ratio ?? last.ratio, seed: seed ?? last.seed };
  checkRecipe(recipe);

  const isAsked = (by ?? ratio ?? seed) !== undefined;
  const open = before.map((each) =>
    staysPut(each, recipe, isAsked) ? each : placedIn(each, undefined),
  );
  const splits = assign(open, recipe);
  const members: Placed[] = [];
  for (const member of open) {
    const split = splits.get(member.name);
    members.push(split ? await saveSplit(member, split, recipe) : await leaveAsItIs(member));
    if (member.files.length === 0 && typeof members.at(-1)?.split !== 'object')
      problems.push({
        project: member.name,
        error: 'Its files are not known until it is prepared.',
      });
  }

  const partOf = (part: Part) => ({
    projects: members
      .filter((each) => each.split === part || filesIn(each, part).length > 0)
      .map(({ name }) => name),
    files: members.flatMap((each) => filesIn(each, part)).length,
  });
  return {
    ...recipe,
    parts: { train: partOf('train'), valid: partOf('valid'), test: partOf('test') },
    overlaps: findOverlaps(members),
    leaks: recipe.by === 'dependency' ? findLeaks(members) : [],
    problems,
    written: await writePeerFiles(folder, members),
  };
}

export async function readMembers(
  folder: string,
): Promise<{ members: Placed[]; problems: SplitResult['problems'] }> {
  const members: Placed[] = [];
  const problems: SplitResult['problems'] = [];
  for (const file of await listManifestFiles(folder)) {
    try {
      const manifest = await Manifest.read(file);
      const files = (await readRecord(manifest))?.files ?? [];
      members.push({
        ...memberOf(manifest.name, files, manifest.settingsAt()['x-split']),
        manifest,
      });
    } catch (error) {
      if (!(error instanceof CoqtainerError)) throw error;
      problems.push({ project: path.basename(file, '.opam'), error: error.message });
    }
  }
  return { members, problems };
}

/** The one that most projects have, which after a split that was cut off may not be all. */
function lastRecipe(members: Placed[]): SplitRecipe {
  const texts = members
    .map(({ manifest }) => manifest.settingsAt()['x-split-by'])
    .filter(parseRecipe);
  const count = (text?: string) => texts.filter((each) => each === text).length;
  return parseRecipe(texts.toSorted((a, b) => count(b) - count(a))[0]) ?? DEFAULT_RECIPE;
}

function staysPut(member: Placed, recipe: SplitRecipe, isAsked: boolean): boolean {
  const madeBy = member.manifest.settingsAt()['x-split-by'];
  if (madeBy === undefined) return true;
  if (madeBy === IMPORTED) return !isAsked;
  if (madeBy !== printRecipe(recipe)) return false;
  if (typeof member.split !== 'object' || member.files.length === 0) return true;
  const listed = PARTS.flatMap((part) => filesIn(member, part));
  return isDeepStrictEqual(listed.sort(), goodFiles(member).sort());
}

function placedIn({ manifest, name, files }: Placed, split: Split | undefined): Placed {
  return { ...memberOf(name, files, split), manifest };
}

async function saveSplit(member: Placed, split: Split, recipe: SplitRecipe): Promise<Placed> {
  const json = typeof split === 'object' ? split.filter(([, files]) => files.length > 0) : split;
  const manifest = member.manifest.setAll({ 'x-split': json, 'x-split-by': printRecipe(recipe) });
  await manifest.write();
  return placedIn({ ...member, manifest }, split);
}

/** One that could not be placed anew loses a part from another recipe, but not an imported one. */
async function leaveAsItIs(member: Placed): Promise<Placed> {
  const { 'x-split': split, 'x-split-by': madeBy } = member.manifest.settingsAt();
  if (member.split || !parseRecipe(madeBy)) return placedIn(member, split);
  const manifest = member.manifest.setAll({ 'x-split': undefined, 'x-split-by': undefined });
  await manifest.write();
  return { ...member, manifest };
}
