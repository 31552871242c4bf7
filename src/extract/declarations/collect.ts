/** Puts together what Coq has said of each sentence of a file. */
import { partitionPoint } from '../../collections/binary-search.js';
import type { Declared, SentDeclaration } from '../../coq/declared.js';
import { itemOf } from '../../dataset/item-of.js';
import type { FileRecords } from '../../dataset/stored.js';
import {
  isTactic,
  type StoredDeclaration,
  type StoredDeclarations,
} from '../../dataset/stored-declarations.js';
import type { LoadedLibrary, Span } from '../../model/records.js';

export interface DeclaringSentence extends Span {
  /** What it declares, then what the commands that admit a proof after it do. Null if that was lost. */
  declared?: Declared[] | null;
}

export interface CollectedDeclarations {
  stored: StoredDeclarations;
  libraries: LoadedLibrary[];
  /** One for each proof. */
  results: { uses: string[] | null; term: string | null; key: string | null }[];
}

type Proof = FileRecords['proofs'][number];

export function collectDeclarations(
  sentences: DeclaringSentence[],
  proofs: Proof[],
  whereDefined: (name: string, before: Span) => Span | undefined,
): CollectedDeclarations {
  const endings = new Map(proofs.map((proof) => [lastSentenceOf(proof), proof]));
  const collector = new Collector();
  for (const [index, sentence] of sentences.entries()) {
    const proof = endings.get(index);
    // The end of a program's last obligation also defines the program, which was stated earlier.
    const placeOf = (name: string): Span => {
      if (!proof) return sentence;
      const defined = name === proof.name ? undefined : whereDefined(name, sentence);
      const stated =
        defined && sentences[partitionPoint(sentences, ({ end }) => end <= defined.start)];
      return stated ?? itemOf(sentences, proof.statement);
    };
    for (const declared of sentence.declared ?? []) collector.add(declared, sentence, placeOf);
  }

  let outermost: Proof | undefined;
  const results = proofs.map((proof) => {
    if (!outermost || (lastSentenceOf(outermost) ?? Infinity) < proof.statement) outermost = proof;
    if (proof.status === 'aborted' || proof.closing === null) return undefined;
    const ending = sentences[lastSentenceOf(outermost) ?? -1];
    const sent = ending?.declared?.flatMap((each) => each.proofs) ?? [];
    // Its closing command may have renamed the outermost.
    return proof === outermost ? sent[0] : sent.find(({ name }) => name === proof.name);
  });
  const libraries = [...collector.libraries.values()];
  return {
    stored: {
      isComplete: sentences.every(({ declared }) => declared),
      declarations: [...collector.declarations.values()],
      proofs: results.map((result) => result?.needs ?? null),
      imports: libraries.map(({ name, span }) => ({ library: name, span })),
    },
    libraries: libraries.map(({ name, path }) => ({ name, path })),
    results: proofs.map(({ name, status }, i) => ({
      uses: results[i]?.uses ?? null,
      term: results[i]?.term ?? null,
      // Another proof may have the name of an aborted one, and another statement.
      key: status === 'aborted' ? null : (collector.keys.get(name) ?? null),
    })),
  };
}

/** Counts what was declared in admitting a proof as part of the last sentence before that. */
export function addDeclared(
  sentence: DeclaringSentence | undefined,
  declared: Declared[] | null,
): void {
  if (sentence?.declared) sentence.declared = declared && [...sentence.declared, ...declared];
}

function lastSentenceOf({ statement, steps, closing, admitted }: Proof): number | null {
  return admitted ? (steps.at(-1) ?? statement) : closing;
}

function idOf(declaration: Pick<StoredDeclaration, 'name' | 'kind'>): string {
  return `${isTactic(declaration) ? 'Ltac ' : ''}${declaration.name}`;
}

class Collector {
  readonly declarations = new Map<string, StoredDeclaration>();
  readonly keys = new Map<string, string>();
  readonly libraries = new Map<string, LoadedLibrary & { span: Span | null }>();
  /** For each open module and section, the declarations in it that can still be named. */
  private readonly scopes: StoredDeclaration[][] = [];

  add(declared: Declared, { start, end }: Span, placeOf: (name: string) => Span): void {
    for (const { name, path, preloaded } of declared.libraries) {
      if (!this.libraries.has(name))
        this.libraries.set(name, { name, path, span: preloaded ? null : { start, end } });
    }
    this.leaveScopes(declared, start);
    for (const sent of declared.declarations) this.declare(sent, placeOf(sent.name), end);
  }

  private leaveScopes({ depth, declarations }: Declared, offset: number): void {
    const enclosed = this.scopes.splice(depth).flat();
    while (this.scopes.length < depth) this.scopes.push([]);
    const outliving = new Set(declarations.map(idOf));
    for (const declaration of enclosed) {
      if (outliving.has(idOf(declaration))) this.scopes.at(-1)?.push(declaration);
      else declaration.until = offset;
    }
  }

  private declare(sent: SentDeclaration, { start, end }: Span, from: number): void {
    const { name, kind, type = null, key, needs, assumes = [] } = sent;
    if (key !== undefined) this.keys.set(name, key);
    const known = this.declarations.get(idOf(sent));
    if (known && !needs && known.until === undefined) {
      known.type ??= type;
      return;
    }
    const declaration = {
      name,
      kind,
      type,
      span: { start, end },
      from,
      assumes,
      needs: needs ?? [],
    };
    // A name is free again after `Reset`, and a tactic's after its section.
    this.declarations.delete(idOf(sent));
    this.declarations.set(idOf(sent), declaration);
    this.scopes.at(-1)?.push(declaration);
  }
}
