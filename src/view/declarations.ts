/** Where a file declares each global, so that premises can link there. */
import { splitCommand } from '../coq/command-text.js';
import type { OpenFile } from '../dataset/file-rows.js';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_']*`;
const pattern = (source: string) => new RegExp(source.replaceAll('NAME', NAME), 'gu');

const FIRST = pattern(String.raw`^(?:Let |Declare )?\w+ (?:Structure )?(NAME)`);
/** `with` also parts a `match`, whose patterns have no `:` or `:=` before their `=>`. */
const MUTUAL = pattern(String.raw` with (NAME)(?=(?:(?!=>).)*? ?:)`);
const CONSTRUCTOR_OR_FIELD = pattern(String.raw`(?::=|[|;{]) ?(?:#\[[^\]]*\] ?)?(NAME)`);
const ASSUMED = pattern(String.raw`(?<=^\w+ (?:NAME )*)(NAME)(?=(?: NAME)* ?:)`);
const MODULE = pattern(String.raw`^Module (?:Type |Import |Export )?(NAME)`);

const PATTERNS: Record<string, RegExp[] | undefined> = {
  VernacDefinition: [FIRST],
  VernacInstance: [FIRST],
  VernacDeclareInstance: [FIRST],
  VernacSyntacticDefinition: [FIRST],
  VernacScheme: [FIRST],
  VernacPrimitive: [FIRST],
  VernacFixpoint: [FIRST, MUTUAL],
  VernacCoFixpoint: [FIRST, MUTUAL],
  VernacInductive: [FIRST, MUTUAL, CONSTRUCTOR_OR_FIELD],
  VernacAssumption: [ASSUMED],
};

/**
 * The index of a sentence, by full name. The names of proofs are Coq's own. The others are read from
 * the text, so one that a plugin or a functor makes is missed, and its mentions stay unlinked.
 */
export function declarationsIn(
  { source, records }: OpenFile,
  library: string,
): Map<string, number> {
  const found = new Map([[library, 0]]);
  /** A section adds nothing to a name. */
  const open: string[][] = [];
  for (const [index, sentence] of records.sentences.entries()) {
    const kind = sentence.kind ?? '';
    const command = () => splitCommand(source.textOf(sentence)).command;
    const declare = (name: string) => {
      const full = [library, ...open.flat(), name].join('.');
      if (!found.has(full)) found.set(full, index);
    };

    if (kind === 'VernacBeginSection') open.push([]);
    else if (kind === 'VernacEndSegment') open.pop();
    else if (kind === 'VernacDefineModule' || kind === 'VernacDeclareModuleType') {
      const names = namesBy([MODULE], command());
      names.forEach(declare);
      if (!hasBody(command())) open.push(names);
    } else if (PATTERNS[kind]) namesBy(PATTERNS[kind], command()).forEach(declare);
  }
  for (const { name, mutual, statement } of records.proofs)
    for (const each of [name, ...mutual]) found.set(each, statement);
  return found;
}

function namesBy(patterns: RegExp[], command: string): string[] {
  // What follows is a term, whose length must not decide how long the patterns take.
  const head = command.slice(0, 20_000);
  const names = patterns.flatMap((each) => [...head.matchAll(each)].map(([, name = '']) => name));
  return /^(Goal|Variables?|Hypothes[ie]s|Let) /.test(command) ? [] : names;
}

/** `Module M := N.` opens nothing, though `Module M : T with Definition t := nat.` does. */
function hasBody(command: string): boolean {
  return command.replace(/ with (Definition|Module) \S+? ?:=/g, '').includes(':=');
}
