/** Where a file declares each global, so that premises can link there. */
import { splitCommand } from '../coq/command-text.js';
import { Scopes } from '../coq/scopes.js';
import type { OpenFile } from '../dataset/open-file.js';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_']*`;
const pattern = (source: string) => new RegExp(source.replaceAll('NAME', NAME), 'gu');

const FIRST = pattern(String.raw`^(?:Declare )?\w+ (?:Structure )?(NAME)`);
/** `with` also occurs in a `match`, whose patterns have no `:` or `:=` before their `=>`. */
const MUTUAL = pattern(String.raw` with (NAME)(?=(?:(?!=>).)*? ?:)`);
const CONSTRUCTOR_OR_FIELD = pattern(
  String.raw`(?::=|[|;]|(?<=:= ?(?:NAME ?)?)\{) ?(?:#\[[^\]]*\] ?)?(NAME)`,
);
const ASSUMED = pattern(String.raw`(?<=^\w+ (?:NAME )*)(NAME)(?=(?: NAME)* ?:)`);
const MODULE = pattern(String.raw`^Module (?:(?:Type|Import|Export)\b ?(?:-?\([^)]*\) ?)?)?(NAME)`);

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
  VernacDefineModule: [MODULE],
  VernacDeclareModuleType: [MODULE],
};

/**
 * Maps each full name to the index of the sentence that declares it. The names of proofs come from
 * Coq. The others are read from the text, so one that a plugin or a functor makes is missed, and
 * its mentions stay unlinked.
 */
export function declarationsIn(
  { source, records }: OpenFile,
  library: string,
): Map<string, number> {
  const found = new Map([[library, 0]]);
  let scopes = new Scopes(library);
  for (const [index, { kind, ...span }] of records.sentences.entries()) {
    const patterns = PATTERNS[kind ?? ''];
    if (!patterns && kind !== 'VernacBeginSection' && kind !== 'VernacEndSegment') continue;
    const text = source.textOf(span);
    for (const name of namesBy(patterns ?? [], text).map((each) => scopes.fullName(each)))
      if (!found.has(name)) found.set(name, index);
    scopes = scopes.after(text);
  }
  for (const { name, mutual, statement } of records.proofs)
    for (const each of [name, ...mutual]) found.set(each, statement);
  return found;
}

function namesBy(patterns: RegExp[], sentence: string): string[] {
  const { prefixes, command } = splitCommand(sentence);
  if (/Fail|Succeed/.test(prefixes) || /^(Goal|Variables?|Hypothes[ie]s|Let) /.test(command))
    return [];
  // Truncate, so that a huge term cannot make the patterns slow.
  const head = command.slice(0, 20_000);
  return patterns.flatMap((each) => [...head.matchAll(each)].map(([, name = '']) => name));
}
