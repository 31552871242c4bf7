/** Works out which command of one commit became which command of another. */
import { diffArrays } from 'diff';

import { assign, type Assigned, type Edge } from '../collections/assignment.js';
import { groupBy } from '../collections/group.js';
import { lastPartOf } from '../text/qualified-name.js';
import { type Command, declaredBy } from './commands.js';
import {
  type Features,
  featuresOf,
  hasSameStatement,
  isObligation,
  likenessOf,
  type Placement,
} from './likeness.js';
import { pairFiles, type Snapshot } from './pair-files.js';
import { Renames } from './renames.js';
import { Alphabet } from './tokens.js';

export interface Change {
  old: Command;
  new: Command;
  /** The renamings in the whole commit. */
  renames: Renames;
}

/** Where a command stands. An old and a new one have the same `file` or `gap` if those correspond. */
interface Place {
  file: object;
  /** A stretch of changed commands between unchanged ones. */
  gap: object;
  /** From 0 to 1, within that gap. */
  position: number;
}

/** A pair is doubtful if another assignment is within this share of its weight. */
const MIN_LEAD = 0.05;

/** The commands whose text differs, in the order of the new files. */
export function align(before: Snapshot, after: Snapshot): Change[] {
  const [allOld, allNew] = [[...before.values()].flat(), [...after.values()].flat()];
  const aligner = new Aligner();
  for (const [old, next] of pairFiles(before, after)) aligner.matchUnchanged(old, next);
  while (aligner.matchChanged(allOld, allNew));

  return allNew.flatMap((command) => {
    const old = aligner.partners.get(command);
    return old && old.key !== command.key && !isScopeDelimiter(old, command)
      ? { old, new: command, renames: aligner.renames }
      : [];
  });
}

class Aligner {
  /** Holds each match in both directions. */
  readonly partners = new Map<Command, Command>();
  readonly renames = new Renames();
  private readonly places = new Map<Command, Place>();
  private readonly alphabet = new Alphabet();

  /** Matches them as a line diff would, and then those that have only moved within the file. */
  matchUnchanged(old: Command[], next: Command[]): void {
    const identity = ({ localName, key }: Command) => `${localName ?? ''} ${key}`;
    let [i, j, gap] = [0, 0, {}];
    for (const { added, removed, count } of diffArrays(old.map(identity), next.map(identity))) {
      const fromOld = added ? [] : old.slice(i, (i += count));
      const fromNew = removed ? [] : next.slice(j, (j += count));
      if (added || removed) {
        for (const [k, command] of [...fromOld, ...fromNew].entries())
          this.places.set(command, { file: next, gap, position: (k + 0.5) / count });
      } else {
        gap = {};
        for (const [k, command] of fromOld.entries()) this.join(command, fromNew[k]);
      }
    }
    const waiting = groupBy(this.free(old), identity);
    for (const command of this.free(next))
      this.join(command, waiting.get(identity(command))?.shift());
  }

  /**
   * Finds the best assignment of the commands that are left, and returns whether it has paired any.
   * If its surest pairs show new renamings, the others wait to be compared under those names.
   */
  matchChanged(old: Command[], next: Command[]): boolean {
    const { alphabet, renames } = this;
    const edges = this.edgesBetween(
      this.free(old).map((command) => featuresOf(command, alphabet, renames)),
      this.free(next).map((command) => featuresOf(command, alphabet)),
    );
    const pairs = assign<Features, Edge<Features>>(edges)
      .filter((each) => !isDoubtful(each))
      .map(({ edge }) => edge);
    const accept = ({ left, right }: Edge<Features>) => {
      this.join(left.command, right.command);
      return renames.learnFrom(left.command, right.command);
    };
    const surest = pairs.filter(
      ({ left, right }) =>
        hasSameStatement(left, right) ||
        (left.localName === right.localName && left.name !== undefined),
    );
    if (!surest.map(accept).includes(true)) for (const pair of pairs) accept(pair);
    return pairs.length > 0;
  }

  private edgesBetween(old: Features[], next: Features[]): Edge<Features>[] {
    const index = groupBy(
      old.flatMap((features) => this.marksOf(features).map((mark) => ({ mark, features }))),
      ({ mark }) => mark,
    );
    const inGaps = [old, next].map((side) =>
      groupBy(side, ({ command }) => this.places.get(command)?.gap),
    );
    const placementOf = (a: Features, b: Features): Placement => {
      const [here, there] = [this.places.get(a.command), this.places.get(b.command)];
      const isInSameGap = here !== undefined && here.gap === there?.gap;
      const isAlone = (side: (typeof inGaps)[number]) =>
        side.get(here?.gap)?.filter(({ family }) => family === a.family).length === 1;
      return {
        isInSameFile: here !== undefined && here.file === there?.file,
        isInSameGap,
        isOnlyChoice: isInSameGap && a.name === undefined && inGaps.every(isAlone),
        displacement: Math.abs((here?.position ?? 0) - (there?.position ?? 0)),
      };
    };
    return next.flatMap((right) => {
      const found = this.marksOf(right).flatMap((mark) => index.get(mark) ?? []);
      return [...new Set(found.map(({ features }) => features))].flatMap((left) => {
        // Squared, so that two poor pairs do not outweigh one that is excellent.
        const weight = likenessOf(left, right, placementOf(left, right)) ** 2;
        return weight > 0 ? { left, right, weight } : [];
      });
    });
  }

  /** Only the commands that share one of these are compared. */
  private marksOf(features: Features): unknown[] {
    const { command, localName, statement } = features;
    const { isProof, statementKey } = command;
    const isLemma = isProof && !isObligation(features);
    return [
      this.places.get(command)?.file,
      localName && `name ${lastPartOf(localName)}`,
      isLemma && `statement ${statement}`,
      isLemma && statementKey && `term ${statementKey}`,
    ].filter(Boolean);
  }

  private join(a: Command, b: Command | undefined): void {
    if (b) this.partners.set(a, b).set(b, a);
  }

  private free(commands: Command[]): Command[] {
    return commands.filter((command) => !this.partners.has(command));
  }
}

/** A rival with the same two texts would give the same change, so it casts no doubt. */
function isDoubtful({ edge, rivals }: Assigned<Edge<Features>>): boolean {
  const textsOf = ({ left, right }: Edge<Features>) => `${left.command.key}\0${right.command.key}`;
  return rivals.some(
    (rival) => rival.loss < MIN_LEAD * edge.weight && textsOf(rival.edge) !== textsOf(edge),
  );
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
