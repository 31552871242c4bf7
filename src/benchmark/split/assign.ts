/** Assigns a part to each member that has none. Members that have one never move. */
import { groupBy } from '../../collections/group.js';
import { type Part, PARTS, type ProofSplit, type Split } from '../../model/parts.js';
import { lateStarters, splitByDate } from './by-date.js';
import { splitByDependency } from './by-dependency.js';
import { splitByPremise } from './by-premise.js';
import { goodFiles, type Member, onlyPartOf, partsOf } from './member.js';
import { isByProof } from './methods.js';
import { allot, seededRandom, sharesOf, type SplitSettings } from './settings.js';
import type { Theorem } from './theorems.js';

export interface Assignment {
  /** By project. One that is missing could not be placed. */
  splits: Map<string, Pick<Member, 'split' | 'proofSplit'>>;
  warnings: string[];
}

const BY_FILES = { project: splitByProject, file: splitByFile, dependency: splitByDependency };

export function assign(
  members: Member[],
  theorems: Theorem[],
  settings: SplitSettings,
): Assignment {
  const { by } = settings;
  if (isByProof(by)) return assignProofs(members, theorems, settings);
  const splits = [...BY_FILES[by](members, settings)];
  return { splits: new Map(splits.map(([name, split]) => [name, { split }])), warnings: [] };
}

/** All else in a project is for training. Only the dataset has the premises and the dates. */
function assignProofs(members: Member[], theorems: Theorem[], settings: SplitSettings): Assignment {
  const partOf = partsOf(members);
  const unassigned = new Set(members.filter(({ split }) => !split).map(({ name }) => name));
  const free = theorems.filter(
    ({ project, firstSeen }) => unassigned.has(project) && firstSeen !== undefined,
  );
  if (free.length === 0) return { splits: new Map(), warnings: [] };
  const parts =
    settings.by === 'date'
      ? splitByDate(free, theorems, settings)
      : splitByPremise(
          free,
          theorems.filter((theorem) => partOf(theorem) === 'train'),
          settings,
        );

  const proofSplitOf = (own: Theorem[]): ProofSplit =>
    PARTS.flatMap((part) =>
      [
        ...groupBy(
          own.filter((theorem) => parts.get(theorem) === part),
          ({ file }) => file,
        ),
      ].map(([file, held]): ProofSplit[number] => [part, file, held.map(({ name }) => name)]),
    );
  const byProject = groupBy(free, ({ project }) => project);
  // A project with files and no proofs has nothing to hold out.
  const hasNoProofs = ({ isPrepared, files }: Member) =>
    isPrepared && files.every(({ statements }) => statements.length === 0);
  const placed = members.filter(
    (member) => !member.split && (byProject.has(member.name) || hasNoProofs(member)),
  );
  return {
    splits: new Map(
      placed.map(({ name }) => [
        name,
        { split: 'train', proofSplit: proofSplitOf(byProject.get(name) ?? []) },
      ]),
    ),
    warnings: [
      ...(settings.by === 'date' ? lateStarters(free, parts) : []),
      ...(parts.size === 0 ? [`No proof could be held out by ${settings.by}`] : []),
    ],
  };
}

function splitByProject(members: Member[], settings: SplitSettings): Map<string, Part> {
  const shares = sharesOf(settings);
  const partAt = (random: number): Part => {
    let bound = 0;
    return (shares.find(([, share]) => random < (bound += share)) ?? shares.at(-1))?.[0] ?? 'train';
  };
  const unassigned = members
    .filter(({ split }) => !split)
    .map(({ name }) => ({ name, random: seededRandom(settings, name) }))
    .sort((a, b) => b.random - a.random);
  const parts = new Map(unassigned.map(({ name, random }) => [name, partAt(random)]));

  // With few projects, the random assignment often leaves a part empty.
  const sizeOf = (part: Part | undefined) =>
    members.filter((each) => (parts.get(each.name) ?? onlyPartOf(each)) === part).length;
  for (const [part] of shares) {
    const isSpare = ({ name }: { name: string }) => part === 'train' || sizeOf(parts.get(name)) > 1;
    const spare = sizeOf(part) === 0 && unassigned.find(isSpare);
    if (spare) parts.set(spare.name, part);
  }
  return parts;
}

function splitByFile(members: Member[], settings: SplitSettings): Map<string, Split> {
  const unassigned = members.filter(({ split, files }) => !split && files.length > 0);
  return new Map(
    unassigned.map((member) => {
      const files = goodFiles(member);
      const shuffled = files
        .map((file) => ({ file, random: seededRandom(settings, member.name, file) }))
        .sort((a, b) => a.random - b.random);
      const allotted = allot(settings, files.length);
      const parts = new Map(shuffled.map(({ file }, i) => [file, allotted[i]]));
      return [
        member.name,
        PARTS.map((part) => [part, files.filter((file) => parts.get(file) === part)]),
      ];
    }),
  );
}
