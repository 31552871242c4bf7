/** Assigns a part to each member that has none. Members that have one never move. */
import { type Part, PARTS, type Split } from '../../model/parts.js';
import { splitByDependency } from './by-dependency.js';
import { goodFiles, type Member, onlyPartOf } from './member.js';
import { allot, seededRandom, sharesOf, type SplitSettings } from './settings.js';

const METHODS = { project: splitByProject, file: splitByFile, dependency: splitByDependency };

export function assign(members: Member[], settings: SplitSettings): Map<string, Split> {
  return METHODS[settings.by](members, settings);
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
