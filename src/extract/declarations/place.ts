/**
 * Finds the declarations of a compiled library in its source. Coq says what they are, but keeps no
 * place for them, and a distribution may leave out the glob.
 */
import { partitionPoint } from '../../collections/binary-search.js';
import { groupBy } from '../../collections/group.js';
import type { SentDeclaration } from '../../coq/declared.js';
import { declaredNames, declaredTactics } from '../../coq/declared-names.js';
import { kindOfText } from '../../coq/kinds.js';
import { Scopes } from '../../coq/scopes.js';
import { isTactic } from '../../dataset/stored-declarations.js';
import type { Span } from '../../model/records.js';
import type { SourceText } from '../../model/source-text.js';
import { findSentences } from '../../project/proof-text.js';
import { fullName, type Glob } from '../../trace/glob.js';

/** What Coq adds to the name of a proof, a program or a morphism, and to that of an inductive type. */
const DERIVED = /(_(subproof\d*|obligation_\d+|Proper))+$/;
const DERIVED_FROM_TYPE = /_(s?ind|rect?)$|(?<=\.)Build_/;

/** Returns a span, or null, for each declaration. Those of one module are in the order of the source. */
export function placeDeclarations(
  library: string,
  declarations: Pick<SentDeclaration, 'name' | 'kind'>[],
  source: SourceText,
  glob: Glob | undefined,
): (Span | null)[] {
  const spans = findSentences(source.bytes.toString('latin1'));
  const sentences = spans
    .map((span) => source.textOf(span))
    .map((text) => ({ text, kind: kindOfText(text) }));
  const written = declaredNames(sentences, library);
  const tactics = declaredTactics(sentences, library);
  for (const entry of glob?.definitions ?? [])
    written.set(
      fullName(entry),
      partitionPoint(spans, ({ end }) => end <= entry.start),
    );

  const types = new Set(
    declarations.filter(({ kind }) => kind === 'inductive').map(({ name }) => name),
  );
  const entries = declarations.map((declaration) => {
    const { name } = declaration;
    const type = name.replace(DERIVED_FROM_TYPE, '');
    const index = isTactic(declaration)
      ? tactics.get(name)
      : (written.get(name) ?? written.get(types.has(type) ? type : name.replace(DERIVED, '')));
    return { name, index, span: spans[index ?? -1] };
  });

  // A declaration that no sentence names gets the span of an `Include` between its neighbours,
  // or else that of its module.
  const includes = includesByModule(library, sentences);
  for (const [module, own] of groupBy(entries, ({ name }) => moduleOf(name))) {
    const named = own.flatMap(({ index }, position) =>
      index === undefined ? [] : { index, position },
    );
    for (const [at, entry] of own.entries()) {
      if (entry.span) continue;
      const next = partitionPoint(named, ({ position }) => position < at);
      const [after, before] = [named[next - 1]?.index ?? -1, named[next]?.index ?? Infinity];
      const between = (includes.get(module) ?? []).filter(
        (index) => after < index && index < before,
      );
      const [first, last] = [spans[between[0] ?? -1], spans[between.at(-1) ?? -1]];
      entry.span =
        first && last
          ? { start: first.start, end: last.end }
          : spans[innermostModule(entry.name, library, written) ?? -1];
    }
  }
  return entries.map(({ span }) => span ?? null);
}

function moduleOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('.')));
}

function includesByModule(
  library: string,
  sentences: { text: string; kind: string }[],
): Map<string, number[]> {
  const includes = new Map<string, number[]>();
  let scopes = new Scopes(library);
  for (const [index, { text, kind }] of sentences.entries()) {
    const module = moduleOf(scopes.fullName(''));
    if (kind === 'VernacInclude') includes.set(module, [...(includes.get(module) ?? []), index]);
    else if (/Module|Section|EndSegment/.test(kind)) scopes = scopes.after(text);
  }
  return includes;
}

function innermostModule(
  name: string,
  library: string,
  written: Map<string, number>,
): number | undefined {
  const module = moduleOf(name);
  return module.length > library.length
    ? (written.get(module) ?? innermostModule(module, library, written))
    : undefined;
}
