/** Weighs the evidence that an old and a new command are the same one. */
import { splitCommand } from '../coq/command-text.js';
import { lastPartOf } from '../text/qualified-name.js';
import { type Command, declaredBy, namesDeclaredIn } from './commands.js';
import type { Renames } from './renames.js';
import { type Alphabet, normalizedDistance, tokensOf } from './tokens.js';

/** What is compared of a command. `statement` and `script` have one character for each token or word. */
export interface Features {
  command: Command;
  /** As it is written, if the command has one. */
  name: string | undefined;
  /** Its name within its file, unless Coq has made that up. */
  localName: string | undefined;
  /** Only the commands of one family can be alike without having one name or statement. */
  family: string;
  statement: string;
  script: string;
}

/** How two commands stand to each other in their files. */
export interface Placement {
  isInSameFile: boolean;
  /** Whether the same unchanged commands are around them. */
  isInSameGap: boolean;
  /** In one gap: whether they are the only ones of their family there. */
  isOnlyChoice: boolean;
  /** In one gap: how far apart they stand in it, from 0 to 1. */
  displacement: number;
}

/** How different two statements may be, given what else is known. Keywords make short ones look alike. */
const MAX_DISTANCE = {
  inPlace: 0.7,
  moved: 0.6,
  sameScript: 0.5,
  nameless: 0.45,
  renamed: 0.25,
  rewritten: 0.15,
};
const MAX_NAME_DISTANCE = { renamed: 0.5, rewritten: 0.35 };
/** In words. A shorter script, such as `auto`, fits many statements. */
const TELLING_SCRIPT = 8;
const WEIGHTS = {
  statement: 3,
  sameStatement: 0.75,
  name: 1.5,
  sameName: 1.5,
  script: 2,
  file: 0.5,
  place: 1,
};

const ANONYMOUS = /((^|\.)Unnamed_thm|_instance_)\d*$/;

/** For an old command, give `renames`, so that it is compared as it would be written today. */
export function featuresOf(command: Command, alphabet: Alphabet, renames?: Renames): Features {
  const { head, kind, isProof, scriptKey, localName } = command;
  const name = declaredBy(head);
  const { prefixes } = splitCommand(head);
  const [keyword = '', ...rest] = tokensOf(head).slice(tokensOf(prefixes).length);
  // Fields are renamed with their record, but without its constructors little is left of a type.
  const own = /^(Class|Record|Structure)$/.test(keyword) ? namesDeclaredIn(command) : [name];
  const spell = (tokens: string[]) =>
    alphabet.spell(
      tokens.filter((token) => !own.includes(token)).map((token) => renames?.apply(token) ?? token),
    );
  return {
    command,
    name,
    localName: localName === null || ANONYMOUS.test(localName) ? undefined : localName,
    // Many commands share `VernacExtend`, so there the first word counts too.
    family: [kind, kind === 'VernacExtend' ? keyword : '', isProof, name === undefined].join(' '),
    statement: spell(name === undefined ? [keyword, ...rest] : rest),
    script: spell(
      tokensOf(scriptKey).filter(
        (token) => /\w/.test(token) && !/^(Proof|Qed|Defined)$/.test(token),
      ),
    ),
  };
}

export function hasSameStatement(a: Features, b: Features): boolean {
  const { statementKey } = a.command;
  const isSameTerm = statementKey !== null && statementKey === b.command.statementKey;
  return isSameTerm || (a.statement === b.statement && !isObligation(a));
}

/** Zero if they cannot be the same command. */
export function likenessOf(a: Features, b: Features, placement: Placement): number {
  const distance = hasSameStatement(a, b) ? 0 : normalizedDistance(a.statement, b.statement);
  const isNamesake =
    placement.isInSameFile && a.localName !== undefined && a.localName === b.localName;
  if (distance >= MAX_DISTANCE.inPlace && !isNamesake) return 0;

  const likeness = {
    name:
      a.localName && b.localName
        ? 1 - normalizedDistance(lastPartOf(a.localName), lastPartOf(b.localName))
        : 0,
    script: 1 - normalizedDistance(a.script, b.script),
    telling: Math.min(1, Math.min(a.script.length, b.script.length) / TELLING_SCRIPT),
  };
  if (
    !isNamesake &&
    !hasSameStatement(a, b) &&
    distance >= allowedDistance(a, b, placement, likeness)
  )
    return 0;
  return (
    WEIGHTS.statement * (1 - distance) +
    WEIGHTS.sameStatement * Number(hasSameStatement(a, b)) +
    WEIGHTS.name * likeness.name +
    WEIGHTS.sameName * Number(isNamesake) +
    WEIGHTS.script * likeness.script * likeness.telling +
    WEIGHTS.file * Number(placement.isInSameFile) +
    WEIGHTS.place * (placement.isInSameGap ? 1 - placement.displacement / 2 : 0)
  );
}

function allowedDistance(
  a: Features,
  b: Features,
  { isInSameFile, isInSameGap, isOnlyChoice }: Placement,
  { name, script, telling }: Record<'name' | 'script' | 'telling', number>,
): number {
  if (name === 1) return MAX_DISTANCE.moved;
  if (!isInSameFile || a.family !== b.family) return 0;
  if (isObligation(a)) return script > 0.8 ? MAX_DISTANCE.nameless : 0;
  if (a.name === undefined) {
    if (isOnlyChoice) return MAX_DISTANCE.inPlace;
    return isInSameGap && keywordOf(a) === keywordOf(b)
      ? MAX_DISTANCE.nameless
      : MAX_DISTANCE.renamed;
  }
  if (isInSameGap && telling === 1 && script > 0.8) return MAX_DISTANCE.sameScript;
  const change = script >= 0.5 ? 'renamed' : 'rewritten';
  return 1 - name < MAX_NAME_DISTANCE[change] ? MAX_DISTANCE[change] : 0;
}

/** An obligation's first sentence says nothing of what it proves. */
export function isObligation({ command }: Features): boolean {
  return command.isProof && /\bObligation\b/.test(command.headKey);
}

/** A notation has no name, but its first string is as good as one. */
function keywordOf({ command }: Features): string | undefined {
  return /"[^"]*"/.exec(command.headKey)?.[0];
}
