import { isDeepStrictEqual } from 'node:util';

import type { Part, Split } from '../../model/parts.js';
import type { BenchmarkOptions } from '../report.js';
import { assign } from './assign.js';
import { findLeaks, type Leak } from './by-dependency.js';
import {
  filesIn,
  goodFiles,
  listedFiles,
  type Member,
  partsOf,
  type Problem,
  readMembers,
  type SavedMember,
} from './member.js';
import { isByProof } from './methods.js';
import { findOverlaps, type Overlap } from './overlap.js';
import { writePeerFiles } from './peer-files.js';
import {
  checkSplitSettings,
  DEFAULT_SPLIT,
  IMPORTED,
  parseSplitSettings,
  printSplitSettings,
  type SplitSettings,
} from './settings.js';
import { readTheorems } from './theorems.js';

/** Omitted settings default to those of the benchmark's last split. */
export interface SplitOptions extends BenchmarkOptions, Partial<SplitSettings> {
  /** The dataset that has the projects' other commits, premises and dates; `dataset` by default. */
  dataset?: string;
}

export interface SplitResult extends SplitSettings {
  parts: Record<Part, { projects: string[]; files: number; proofs: number }>;
  /** Statements of `valid` and `test` that also occur outside them, where exports leave them out. */
  overlaps: Overlap[];
  /** The projects whose files and statements are not known yet. */
  unprepared: string[];
  /** In a split by dependency, the files that depend on a later part due to earlier assignments. */
  leaks: Leak[];
  /** The projects that could not be read or placed. */
  problems: Problem[];
  warnings: string[];
  written: string[];
}

/** Splits a benchmark's projects, files or proofs into `train`, `valid` and `test`, and saves the split. */
export async function benchmarkSplit(options: SplitOptions = {}): Promise<SplitResult> {
  const { benchmark: folder = '.', dataset, by, ratio, seed, cutoff } = options;
  const { members: before, problems } = await readMembers(folder);
  const last = lastSettings(before);
  const method = by ?? (cutoff === undefined ? last.by : 'date');
  const settings: SplitSettings = {
    by: method,
    ratio: ratio ?? last.ratio,
    seed: seed ?? last.seed,
  };
  const keptCutoff = method === 'date' && ratio === undefined ? last.cutoff : undefined;
  if (cutoff ?? keptCutoff) settings.cutoff = cutoff ?? keptCutoff;
  checkSplitSettings(settings);

  const hasExplicitSettings = (by ?? ratio ?? seed ?? cutoff) !== undefined;
  const toAssign = new Set(
    before.filter((each) => !keepsItsSplit(each, settings, hasExplicitSettings)),
  );
  const theorems = await readTheorems(before, {
    folder: dataset,
    withPremises: method === 'premise',
  });
  const { splits, warnings } = assign(
    before.map((each) =>
      toAssign.has(each) ? { ...each, split: undefined, proofSplit: undefined } : each,
    ),
    theorems,
    settings,
  );
  const members: SavedMember[] = [];
  for (const member of before) {
    const split = splits.get(member.name);
    members.push(split ? await saveSplit(member, split, settings) : member);
    const need = isByProof(settings.by) ? 'in the dataset (--dataset)' : 'prepared';
    if (!split && toAssign.has(member))
      problems.push({
        project: member.name,
        error: `It must be ${need} for a split by ${method}.`,
      });
  }

  const partOf = partsOf(members);
  const sizeOf = (part: Part) => {
    const own = theorems.filter((theorem) => partOf(theorem) === part);
    const hasProofs = new Set(own.map(({ project }) => project));
    return {
      projects: members
        .filter(
          (each) =>
            each.split === part || hasProofs.has(each.name) || filesIn(each, part).length > 0,
        )
        .map(({ name }) => name),
      files: members.flatMap((each) => filesIn(each, part)).length,
      proofs: own.length,
    };
  };
  return {
    ...settings,
    parts: { train: sizeOf('train'), valid: sizeOf('valid'), test: sizeOf('test') },
    overlaps: findOverlaps(theorems, partOf),
    unprepared: members.filter(({ isPrepared }) => !isPrepared).map(({ name }) => name),
    leaks: settings.by === 'dependency' ? findLeaks(members) : [],
    problems,
    warnings,
    written: await writePeerFiles(folder, members),
  };
}

/** The settings that most projects have. They can differ after an interrupted split. */
function lastSettings(members: SavedMember[]): SplitSettings {
  const texts = members.map(madeBy).filter((text) => parseSplitSettings(text));
  const count = (text?: string) => texts.filter((each) => each === text).length;
  return parseSplitSettings(texts.toSorted((a, b) => count(b) - count(a))[0]) ?? DEFAULT_SPLIT;
}

function keepsItsSplit(
  member: SavedMember,
  settings: SplitSettings,
  hasExplicitSettings: boolean,
): boolean {
  const origin = madeBy(member);
  if (!member.split) return false;
  if (origin === undefined) return true;
  if (origin === IMPORTED) return !hasExplicitSettings;
  // What another project or commit adds can change which proofs may be held out.
  if (origin !== printSplitSettings(settings) || isByProof(settings.by)) return false;
  return (
    settings.by === 'project' ||
    isDeepStrictEqual(listedFiles(member.split).sort(), goodFiles(member).sort())
  );
}

function madeBy({ manifest }: SavedMember): string | undefined {
  return manifest.settingsAt()['x-split-by'];
}

async function saveSplit(
  member: SavedMember,
  { split: given = 'train', proofSplit = [] }: Pick<Member, 'split' | 'proofSplit'>,
  settings: SplitSettings,
): Promise<SavedMember> {
  // If a project was only imported, this list is the only record of its files.
  const keepsList = typeof given === 'string' && !member.isPrepared && member.files.length > 0;
  const whole: Split = keepsList ? [[given, goodFiles(member)]] : given;
  const split = typeof whole === 'object' ? whole.filter(([, files]) => files.length > 0) : whole;
  const manifest = member.manifest.setAll({
    'x-split': split,
    'x-split-proofs': proofSplit.length > 0 ? proofSplit : undefined,
    'x-split-by': printSplitSettings(settings),
  });
  await manifest.write();
  return { ...member, split, proofSplit, manifest };
}
