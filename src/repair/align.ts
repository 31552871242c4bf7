/** Works out which command of one commit became which command of another. */
import { posix } from 'node:path';

import { diffArrays } from 'diff';

import { groupBy } from '../collections/group.js';
import { splitCommand } from '../coq/command-text.js';
import { type Command, declaredBy } from './commands.js';
import { Alphabet, normalizedDistance, tokensOf } from './tokens.js';

/** A file's commands, by its path. */
export type Snapshot = Map<string, Command[]>;

export interface Change {
  old: Command;
  new: Command;
}

/** How different two commands may be and still match. Keywords make short ones look alike. */
const MAX_DISTANCE = { moved: 0.6, renamed: 0.25, names: 0.5, nameless: 0.45, inPlace: 0.7 };
/** Two files count as a rename if they share this fraction of the smaller one's commands. */
const MIN_SHARED = 0.5;
/** Names that Coq makes up. */
const ANONYMOUS = /(^|\.)Unnamed_thm\d*$/;

/** The commands whose text differs, in the order of the new files. */
export function align(before: Snapshot, after: Snapshot): Change[] {
  const aligner = new Aligner();
  const files = pairFiles(before, after);
  const [allOld, allNew] = [[...before.values()].flat(), [...after.values()].flat()];

  // The surest matches first, so that a guess never takes a command that has a certain partner.
  const gaps = files.flatMap(([old, next]) => aligner.matchInOrder(old, next));
  for (const [old, next] of files) {
    aligner.matchBy(old, next, (each) => `${each.localName ?? ''} ${each.key}`);
    aligner.matchBy(old, next, (each) => isNamed(each) && `${each.localName} ${each.headKey}`);
    aligner.matchBy(old, next, (each) => isNamed(each) && each.localName);
  }
  aligner.matchBy(allOld, allNew, (each) => isNamed(each) && each.key);
  aligner.matchBy(allOld, allNew, (each) => isNamed(each) && each.headKey);
  aligner.matchMoved(allOld, allNew);
  for (const [old, next] of files) aligner.matchBy(old, next, statementWithoutName);
  aligner.matchBy(allOld, allNew, (each) => each.isProof && statementWithoutName(each));
  // Run twice, since matching the closest pairs may leave a command with only one candidate.
  for (const [old, next] of [...gaps, ...gaps]) aligner.matchAlike(old, next, true);
  for (const [old, next] of files) aligner.matchAlike(old, next, false);

  return allNew.flatMap((command) => {
    const old = aligner.partners.get(command);
    return old && old.key !== command.key && !isScopeDelimiter(old, command)
      ? { old, new: command }
      : [];
  });
}

class Aligner {
  /** Holds each match in both directions. */
  readonly partners = new Map<Command, Command>();
  private readonly alphabet = new Alphabet();

  /** Matches unchanged commands as a line diff would, and returns the unmatched stretches. */
  matchInOrder(old: Command[], next: Command[]): [Command[], Command[]][] {
    const identity = ({ localName, key }: Command) => `${localName ?? ''} ${key}`;
    const gaps: [Command[], Command[]][] = [];
    let [i, j] = [0, 0];
    let gap: [Command[], Command[]] | undefined;
    for (const { added, removed, count } of diffArrays(old.map(identity), next.map(identity))) {
      const fromOld = added ? [] : old.slice(i, (i += count));
      const fromNew = removed ? [] : next.slice(j, (j += count));
      if (added || removed) {
        if (!gap) gaps.push((gap = [[], []]));
        gap[added ? 1 : 0].push(...fromOld, ...fromNew);
      } else {
        gap = undefined;
        for (const [k, command] of fromOld.entries()) this.join(command, fromNew[k]);
      }
    }
    return gaps;
  }

  /** Matches commands that have the same `mark`, in order. */
  matchBy(old: Command[], next: Command[], mark: (command: Command) => string | false): void {
    const waiting = byMark(this.free(old), mark);
    for (const command of this.free(next)) this.join(command, waiting.get(mark(command))?.shift());
  }

  /** Matches commands that moved to another file or module and whose statement changed. */
  matchMoved(old: Command[], next: Command[]): void {
    const shortName = (each: Command) => isNamed(each) && each.localName.replace(/.*\./, '');
    const waiting = byMark(this.free(old), shortName);
    for (const [name, commands] of byMark(this.free(next), shortName))
      this.matchCheapest(waiting.get(name) ?? [], commands, () => MAX_DISTANCE.moved);
  }

  matchAlike(old: Command[], next: Command[], isInPlace: boolean): void {
    const waiting = byMark(this.free(old), familyOf);
    for (const [family, commands] of byMark(this.free(next), familyOf)) {
      const rivals = waiting.get(family) ?? [];
      const isOnlyChoice = isInPlace && rivals.length === 1 && commands.length === 1;
      this.matchCheapest(rivals, commands, (a, b) => {
        const [one, other] = [declaredBy(a.head), declaredBy(b.head)];
        if (one === undefined || other === undefined)
          return isOnlyChoice ? MAX_DISTANCE.inPlace : MAX_DISTANCE.nameless;
        return normalizedDistance(one, other) < MAX_DISTANCE.names ? MAX_DISTANCE.renamed : 0;
      });
    }
  }

  private matchCheapest(
    old: Command[],
    next: Command[],
    limit: (a: Command, b: Command) => number,
  ): void {
    const spelled = (command: Command) => ({
      command,
      text: this.alphabet.spell(namelessTokensOf(command)),
    });
    const right = next.map(spelled);
    const options = old.map(spelled).flatMap((a) =>
      right.flatMap((b) => {
        const cost = normalizedDistance(a.text, b.text);
        const mayMatch = cost < MAX_DISTANCE.inPlace && cost < limit(a.command, b.command);
        return mayMatch ? { cost, a: a.command, b: b.command } : [];
      }),
    );
    for (const { a, b } of options.sort((x, y) => x.cost - y.cost)) this.join(a, b);
  }

  private join(a: Command, b: Command | undefined): void {
    if (b && !this.partners.has(a) && !this.partners.has(b)) this.partners.set(a, b).set(b, a);
  }

  private free(commands: Command[]): Command[] {
    return commands.filter((command) => !this.partners.has(command));
  }
}

/** Pairs files by path, and then pairs deleted files with added ones by the commands they share. */
function pairFiles(before: Snapshot, after: Snapshot): [Command[], Command[]][] {
  const pairs: [Command[], Command[]][] = [];
  for (const [file, commands] of after) {
    const old = before.get(file);
    if (old) pairs.push([old, commands]);
  }
  const onlyIn = (one: Snapshot, other: Snapshot) =>
    [...one]
      .filter(([file]) => !other.has(file))
      .map(([file, commands]) => ({
        base: posix.basename(file),
        commands,
        marks: new Set(commands.map((each) => (isNamed(each) ? each.localName : each.key))),
      }));
  const added = onlyIn(after, before);
  const options = onlyIn(before, after).flatMap((a) =>
    added.map((b) => {
      const shared = [...a.marks].filter((mark) => b.marks.has(mark)).length;
      const kept = shared / Math.max(1, Math.min(a.marks.size, b.marks.size));
      return { a, b, isRename: kept >= MIN_SHARED, weight: shared + Number(a.base === b.base) };
    }),
  );
  const taken = new Set<object>();
  for (const { a, b, isRename } of options.sort((x, y) => y.weight - x.weight)) {
    if (!isRename || taken.has(a) || taken.has(b)) continue;
    taken.add(a).add(b);
    pairs.push([a.commands, b.commands]);
  }
  return pairs;
}

/** Groups commands by `mark`, leaving out those for which it is false. */
function byMark(commands: Command[], mark: (command: Command) => string | false) {
  const groups = groupBy(commands, mark);
  groups.delete(false);
  return groups;
}

function isNamed(command: Command): command is Command & { localName: string } {
  return command.localName !== null && !ANONYMOUS.test(command.localName);
}

/** Many commands share `VernacExtend`, so there the first word counts too. */
function familyOf({ kind, head, isProof }: Command): string {
  const word = kind === 'VernacExtend' ? tokensOf(splitCommand(head).command)[0] : '';
  return [kind, word, isProof, declaredBy(head) === undefined].join(' ');
}

/** The tokens of a command's first sentence, without its attributes and its own name. */
function namelessTokensOf({ head }: Command): string[] {
  const name = declaredBy(head);
  const { prefixes } = splitCommand(head);
  return tokensOf(head)
    .slice(tokensOf(prefixes).length)
    .filter((token) => token !== name);
}

function statementWithoutName(command: Command): string | false {
  return declaredBy(command.head) !== undefined && namelessTokensOf(command).slice(1).join(' ');
}

/**
 * Whether the change only delimits a section or renames a module. Restoring the old name would just
 * fail at `End`, which is not a useful repair.
 */
function isScopeDelimiter(old: Command, next: Command): boolean {
  const isModule = /^Vernac(DefineModule|DeclareModuleType)$/.test(next.kind);
  if (isModule && !next.head.includes(':=')) return declaredBy(old.head) !== declaredBy(next.head);
  return /^Vernac(BeginSection|EndSegment)$/.test(next.kind);
}
