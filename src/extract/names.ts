/** Tells, from a file's glob, which globals each sentence mentions and declares. */
import { partitionPoint } from '../collections/binary-search.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { fullName, type Glob, type GlobEntry } from '../trace/glob.js';
import type { ReplayedSentence } from './observe.js';

/** Notations, sections and local variables, none of which has a full name. */
const NAMELESS = /^(not|sec|binder|var\w*)$/;
const MODULES = new Set(['lib', 'mod', 'modtype']);
const QUALIFIED_NAME = /^[\p{L}_][\p{L}\p{N}_'.]*$/u;
const ABBREVIATIONS = new Set(['abbrev', 'syndef']);

export interface Mentions {
  references: string[];
  /** The references that are no library or module. */
  premises: string[];
  /** Where each premise is written out, as its position in `premises`, a start and an end. */
  mentions: [number, number, number][];
}

interface Reference extends Span {
  name: string;
  isPremise: boolean;
  /** False for a name that a notation brings in. */
  isWritten: boolean;
}

type AskedSentence = Pick<ReplayedSentence, 'start' | 'end' | 'meanings' | 'declared'>;

/**
 * A glob names a global of the same file as if it stood in the current module, even when it is in
 * an inner one: after `End M`, it has `File.x` for `M.x`. Nor does it say what an abbreviation
 * stands for. So Coq is asked about those names.
 */
export class Names {
  private readonly references: GlobEntry[];
  private readonly definitions: GlobEntry[];
  private readonly hasModules: boolean;

  constructor(
    private readonly glob: Glob,
    private readonly source: SourceText,
  ) {
    // `x:3` is the third binder of the file, whatever kind of thing it binds.
    const isGlobal = ({ kind, name }: GlobEntry) => !NAMELESS.test(kind) && !name.includes(':');
    this.references = glob.references.filter(isGlobal).sort(byPlace);
    this.definitions = glob.definitions.filter(isGlobal).sort(byPlace);
    this.hasModules = this.definitions.some(({ kind }) => MODULES.has(kind));
  }

  /** The names in a sentence whose meaning only Coq can tell. */
  toLocate(sentence: Span): string[] {
    return [...new Set(this.doubtfulAmong(within(this.references, sentence)))];
  }

  /** Undefined if Coq has not told the meaning of a name that needs it. */
  mentionedIn(sentence: AskedSentence): Mentions | undefined {
    const { start, meanings, declared } = sentence;
    const entries = within(this.references, sentence);
    if (!meanings || !this.doubtfulAmong(entries).every((name) => meanings.has(name)))
      return undefined;
    const listed = entries.map((entry) => ({
      start: entry.start,
      end: entry.end,
      name: this.resolve(entry, sentence),
      isPremise: !MODULES.has(entry.kind),
      isWritten: QUALIFIED_NAME.test(this.source.textOf(entry)),
    }));
    const unlisted = (declared?.[0]?.references ?? []).map((each) => ({
      name: each.name,
      start: start + each.start,
      end: start + each.end,
      isPremise: true,
      isWritten: true,
    }));
    return summarize([...listed, ...unlisted].sort(byPlace));
  }

  declaredIn(sentence: Span): string[] {
    const theorems = within(this.definitions, sentence).filter(
      ({ kind }) => kind === 'prf' || kind === 'def',
    );
    return [...new Set(theorems.map(fullName))];
  }

  /** The last place before `sentence` that defines `name`. */
  whereDefined(name: string, sentence: Span): Span | undefined {
    return this.definitions.findLast(
      (entry) =>
        entry.start < sentence.start && name.endsWith(entry.name) && fullName(entry) === name,
    );
  }

  private doubtfulAmong(entries: GlobEntry[]): string[] {
    return entries
      .filter((entry) => this.isDoubtful(entry))
      .map((entry) => this.writtenAt(entry) ?? entry.name);
  }

  private isDoubtful({ kind, library }: GlobEntry): boolean {
    return (
      ABBREVIATIONS.has(kind) ||
      (this.hasModules && library === this.glob.library && !MODULES.has(kind))
    );
  }

  /** Undefined for a name that a notation brings in. */
  private writtenAt(entry: GlobEntry): string | undefined {
    const text = this.source.textOf(entry);
    return `.${text}`.endsWith(`.${entry.name}`) && QUALIFIED_NAME.test(text) ? text : undefined;
  }

  private resolve(entry: GlobEntry, sentence: AskedSentence): string {
    if (!this.isDoubtful(entry)) return fullName(entry);
    const written = this.writtenAt(entry);
    const candidates = sentence.meanings?.get(written ?? entry.name) ?? [];
    // What a name meant before the sentence says nothing if the sentence defines it, as a `Fixpoint` does.
    const isDefinedHere = within(this.definitions, sentence).some(({ name }) => name === written);
    const visible = written === undefined || isDefinedHere ? undefined : candidates[0];
    return (
      visible ?? candidates.find((name) => name.startsWith(`${entry.scope}.`)) ?? fullName(entry)
    );
  }
}

function summarize(references: Reference[]): Mentions {
  const namesOf = (some: Reference[]) => [...new Set(some.map(({ name }) => name))];
  const ofPremises = references.filter(({ isPremise }) => isPremise);
  const premises = namesOf(ofPremises);
  // A tactic that runs on several goals is in the glob once for each.
  const written = new Map(
    ofPremises.filter(({ isWritten }) => isWritten).map((each) => [each.start, each]),
  );
  return {
    references: namesOf(references),
    premises,
    mentions: [...written.values()].map(({ name, start, end }) => [
      premises.indexOf(name),
      start,
      end,
    ]),
  };
}

function byPlace(a: Span, b: Span): number {
  return a.start - b.start;
}

/** The entries, sorted by place, that start inside `span`. */
function within(entries: GlobEntry[], span: Span): GlobEntry[] {
  const firstFrom = (offset: number) => partitionPoint(entries, ({ start }) => start < offset);
  return entries.slice(firstFrom(span.start), firstFrom(span.end));
}
