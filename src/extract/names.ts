/** Tells, from a file's glob, which globals each sentence mentions and declares. */
import { partitionPoint } from '../collections/binary-search.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { fullName, type Glob, type GlobEntry } from '../trace/glob.js';

/** Notations, sections and local variables, none of which has a full name. */
const NAMELESS = /^(not|sec|binder|var\w*)$/;
const MODULES = new Set(['lib', 'mod', 'modtype']);

export interface Mentions {
  references: string[];
  /** The references that are no library or module. */
  premises: string[];
}

/**
 * A glob names a global of the same file as if it stood in the current module, even when it is in
 * an inner one: after `End M`, it has `File.x` for `M.x`. So Coq is asked about those names.
 */
export class Names {
  private readonly references: GlobEntry[];
  private readonly theorems: GlobEntry[];
  private readonly hasModules: boolean;

  constructor(
    private readonly glob: Glob,
    private readonly source: SourceText,
  ) {
    const byPlace = (a: Span, b: Span) => a.start - b.start;
    // `x:3` is the third binder of the file, whatever kind of thing it binds.
    this.references = glob.references
      .filter(({ kind, name }) => !NAMELESS.test(kind) && !name.includes(':'))
      .sort(byPlace);
    this.theorems = glob.definitions
      .filter(({ kind }) => kind === 'prf' || kind === 'def')
      .sort(byPlace);
    this.hasModules = glob.definitions.some(({ kind }) => kind === 'mod');
  }

  /** The names in a sentence whose meaning only Coq can tell. */
  toLocate(sentence: Span): string[] {
    const doubtful = within(this.references, sentence).filter((entry) => this.isDoubtful(entry));
    return [...new Set(doubtful.map((entry) => this.asWritten(entry)))];
  }

  mentionedIn(sentence: Span, meanings: Map<string, string[]>): Mentions {
    const entries = within(this.references, sentence);
    const namesOf = (some: GlobEntry[]) => [
      ...new Set(some.map((entry) => this.resolve(entry, meanings))),
    ];
    return {
      references: namesOf(entries),
      premises: namesOf(entries.filter(({ kind }) => !MODULES.has(kind))),
    };
  }

  declaredIn(sentence: Span): string[] {
    return [...new Set(within(this.theorems, sentence).map(fullName))];
  }

  private isDoubtful({ kind, library }: GlobEntry): boolean {
    return this.hasModules && library === this.glob.library && !MODULES.has(kind);
  }

  /** A name that a notation brings in is not written out, so its last part must do. */
  private asWritten(entry: GlobEntry): string {
    const text = this.source.textOf(entry);
    return text.endsWith(`.${entry.name}`) && /^[\p{L}\p{N}_'.]+$/u.test(text) ? text : entry.name;
  }

  private resolve(entry: GlobEntry, meanings: Map<string, string[]>): string {
    const candidates = this.isDoubtful(entry) ? meanings.get(this.asWritten(entry)) : undefined;
    return candidates?.find((name) => name.startsWith(`${entry.scope}.`)) ?? fullName(entry);
  }
}

/** The entries, sorted by place, that start inside `span`. */
function within(entries: GlobEntry[], span: Span): GlobEntry[] {
  const firstFrom = (offset: number) => partitionPoint(entries, ({ start }) => start < offset);
  return entries.slice(firstFrom(span.start), firstFrom(span.end));
}
