/** Gives a part to each member that has none. Those that have one never move. */
import { type Part, PARTS, type Split } from '../../model/parts.js';
import { splitByDependency } from './by-dependency.js';
import { goodFiles, type Member, wholePart } from './member.js';
import { allot, draw, sharesOf, type SplitSettings } from './settings.js';

const METHODS = { project: splitByProject, file: splitByFile, dependency: splitByDependency };

export function assign(members: Member[], settings: SplitSettings): Map<string, Split> {
  return METHODS[settings.by](members, settings);
}

function splitByProject(members: Member[], settings: SplitSettings): Map<string, Part> {
  const shares = sharesOf(settings);
  const partAt = (lot: number): Part => {
    let bound = 0;
    return (shares.find(([, share]) => lot < (bound += share)) ?? shares.at(-1))?.[0] ?? 'train';
  };
  const open = members
    .filter(({ split }) => !split)
    .map(({ name }) => ({ name, lot: draw(settings, name) }))
    .sort((a, b) => b.lot - a.lot);
  const parts = new Map(open.map(({ name, lot }) => [name, partAt(lot)]));

  // Among a few projects, chance often leaves a part empty.
  const sizeOf = (part: Part | undefined) =>
    members.filter((each) => (parts.get(each.name) ?? wholePart(each)) === part).length;
  for (const [part] of shares) {
    const isSpare = ({ name }: { name: string }) => part === 'train' || sizeOf(parts.get(name)) > 1;
    const spare = sizeOf(part) === 0 && open.find(isSpare);
    if (spare) parts.set(spare.name, part);
  }
  return parts;
}

function splitByFile(members: Member[], settings: SplitSettings): Map<string, Split> {
  const open = members.filter(({ split, files }) => !split && files.length > 0);
  return new Map(
    open.map((member) => {
      const files = goodFiles(member);
      const shuffled = files
        .map((file) => ({ file, lot: draw(settings, member.name, file) }))
        .sort((a, b) => a.lot - b.lot);
      const allotted = allot(settings, files.length);
      const parts = new Map(shuffled.map(({ file }, i) => [file, allotted[i]]));
      return [
        member.name,
        PARTS.map((part) => [part, files.filter((file) => parts.get(file) === part)]),
      ];
    }),
  );
}
