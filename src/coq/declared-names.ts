/**
 * Reads from a file's text where it declares each name. This is only for text that Coq cannot be
 * asked about: the source of a compiled library, and a file that was stored without its declarations.
 */
import { splitCommand } from './command-text.js';
import { Scopes } from './scopes.js';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_']*`;
const pattern = (source: string) => new RegExp(source.replaceAll('NAME', NAME), 'gu');

const FIRST = pattern(String.raw`^(?:Declare )?\w+ (?:Structure )?(NAME)`);
/** `with` also occurs in a `match`, whose patterns have no `:` or `:=` before their `=>`. */
const MUTUAL = pattern(String.raw` with (NAME)(?=(?:(?!=>).)*? ?:)`);
const CONSTRUCTOR_OR_FIELD = pattern(
  String.raw`(?::=|[|;]|(?<=:= ?(?:NAME ?)?)\{) ?(?:#\[[^\]]*\] ?)?(NAME)`,
);
const ASSUMED = pattern(String.raw`(?<=^\w+ (?:NAME )*)(NAME)(?=(?: NAME)* ?:)`);
const TACTIC = pattern(String.raw`(?:^Ltac|(?<=^Ltac .*) with) (NAME)(?=(?: NAME)* ?:=)`);
const MORPHISM = pattern(String.raw`^Add .* as (NAME) ?\.$`);
const MODULE = pattern(String.raw`^Module (?:(?:Type|Import|Export)\b ?(?:-?\([^)]*\) ?)?)?(NAME)`);

/** By the kind of a sentence. */
type Patterns = Record<string, RegExp[] | undefined>;
type Sentences = { text: string; kind: string | null }[];

const PATTERNS: Patterns = {
  VernacStartTheoremProof: [FIRST, MUTUAL],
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
  VernacExtend: [MORPHISM],
  VernacDefineModule: [MODULE],
  VernacDeclareModuleType: [MODULE],
};

/** Maps each full name to the index of its sentence. A name that a plugin or a functor makes is missed. */
export function declaredNames(sentences: Sentences, library: string): Map<string, number> {
  return findNames(PATTERNS, sentences, library);
}

/** The same for Ltac, which has names of its own. */
export function declaredTactics(sentences: Sentences, library: string): Map<string, number> {
  return findNames({ VernacExtend: [TACTIC] }, sentences, library);
}

function findNames(byKind: Patterns, sentences: Sentences, library: string): Map<string, number> {
  const found = new Map<string, number>();
  let scopes = new Scopes(library);
  for (const [index, { text, kind }] of sentences.entries()) {
    // Most sentences of this kind are tactics, which are not worth reading.
    const patterns =
      kind === 'VernacExtend' && /^[a-z]/.test(text) ? undefined : byKind[kind ?? ''];
    if (!patterns && !/Module|Section|EndSegment/.test(kind ?? '')) continue;
    for (const name of namesBy(patterns ?? [], text).map((each) => scopes.fullName(each)))
      if (!found.has(name)) found.set(name, index);
    scopes = scopes.after(text);
  }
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
