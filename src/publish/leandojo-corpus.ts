/** A run's declarations as LeanDojo's corpus: a line for each file, after the files that it imports. */
import type { Dataset } from '../dataset/dataset.js';
import { openFiles, type OpenLibrary, openStoredLibrary } from '../dataset/open-file.js';
import type { StoredRun } from '../dataset/stored.js';
import { type StoredDeclaration, tacticsFirst } from '../dataset/stored-declarations.js';
import type { SourceText } from '../model/source-text.js';
import { lastPartOf } from '../text/qualified-name.js';

/** A line and a column, both from 1. */
export type Position = [line: number, column: number];

interface Premise {
  full_name: string;
  code: string;
  start: Position;
  end: Position;
  kind: StoredDeclaration['kind'];
}

interface CorpusFile {
  path: string;
  imports: string[];
  premises: Premise[];
}

export class Corpus {
  /** By logical name. Their `imports` are logical names too. */
  private readonly files = new Map<string, CorpusFile>();
  private readonly places = new Map<
    string,
    { def_path: string; def_pos: Position; def_end_pos: Position }
  >();

  private constructor(readonly prefix: string) {}

  /** `prefix` is put before the paths of the project's files. */
  static async of(dataset: Dataset, stored: StoredRun, prefix: string): Promise<Corpus> {
    const corpus = new Corpus(prefix);
    for (const library of stored.libraries ?? []) {
      // Runs share a library's line if they have the same version of it.
      const folder =
        prefix && library.origin === 'library'
          ? `${library.objects.declarations.slice(0, 8)}/`
          : prefix;
      corpus.add(await openStoredLibrary(dataset, library), folder + library.file, []);
    }
    for await (const { id, library, source, declarations: own } of openFiles(dataset, stored, {
      reads: ['declarations'],
    })) {
      const { declarations = [], imports = [] } = own ?? {};
      corpus.add(
        { library, source, declarations },
        prefix + id.file,
        imports.map((each) => each.library),
      );
    }
    return corpus;
  }

  /** Yields a line for each file whose path is not in `written` yet, and adds that path to it. */
  *lines(written: Set<string>): Generator<CorpusFile> {
    // A file's imports are all that it loads, so it has more of them than any of those.
    for (const file of [...this.files.values()].sort(
      (a, b) => a.imports.length - b.imports.length,
    )) {
      if (written.has(file.path)) continue;
      written.add(file.path);
      yield { ...file, imports: file.imports.flatMap((name) => this.files.get(name)?.path ?? []) };
    }
  }

  placeOf(
    name: string,
  ): { def_path: string; def_pos: Position; def_end_pos: Position } | undefined {
    return this.places.get(name);
  }

  private add(
    { library, source, declarations }: Pick<OpenLibrary, 'library' | 'source' | 'declarations'>,
    path: string,
    imports: string[],
  ): void {
    const premises = premisesOf(source, declarations);
    this.files.set(this.files.has(library) ? path : library, { path, imports, premises });
    for (const { full_name, start, end } of tacticsFirst(premises))
      this.places.set(full_name, { def_path: path, def_pos: start, def_end_pos: end });
  }
}

export function positionOf(source: SourceText, offset: number): Position {
  const line = source.lineAt(offset);
  return [
    line,
    Array.from(source.textOf({ start: source.startOfLine(line) ?? 0, end: offset })).length + 1,
  ];
}

/**
 * Readers look a premise up by its position, and one sentence may make many. So all but the first
 * of a sentence get a column of their own on line 0, as do those with no place.
 */
function premisesOf(source: SourceText, declarations: StoredDeclaration[]): Premise[] {
  const taken = new Set<number>();
  return declarations.map(({ name, kind, type, span }, i) => {
    const text = span ? source.textOf(span) : '';
    const isNamed = text.split(/[^\p{L}\p{N}_']+/u).includes(lastPartOf(name));
    const isFirst = span !== null && isNamed && !taken.has(span.start);
    if (isFirst) taken.add(span.start);
    const [start, end]: [Position, Position] = isFirst
      ? [positionOf(source, span.start), positionOf(source, span.end)]
      : [
          [0, i + 1],
          [0, i + 1],
        ];
    const typed = type === null ? text || name : `${name} : ${type}`;
    return { full_name: name, code: isFirst ? text : typed, start, end, kind };
  });
}
