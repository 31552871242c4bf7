/** Chooses the declarations of a run's libraries that belong in an export. */
import type { Scope } from '../model/vocabulary.js';
import type { Dataset } from './dataset.js';
import { type OpenFile, openStoredLibrary } from './open-file.js';
import type { StoredRun } from './stored.js';
import { isTactic } from './stored-declarations.js';
import { declarationsTable } from './tables/declarations.js';
import type { Row } from './tables/registry.js';

/** Collects the globals that a run's files name, since the scope `used` has only those. */
export class UsedNames {
  private readonly names = new Set<string>();

  constructor(private readonly scope: Scope = 'used') {}

  /** What a file must be opened with. */
  get reads(): 'axioms'[] {
    return this.scope === 'used' ? ['axioms'] : [];
  }

  add({ records, axioms }: OpenFile): void {
    const lists = [
      ...records.sentences.map(({ references }) => references),
      ...records.proofs.map(({ uses }) => uses),
      ...Object.values(axioms?.proofs ?? {}),
    ];
    for (const list of lists) for (const name of list ?? []) this.names.add(name);
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  async *libraryRows(
    dataset: Dataset,
    { run, libraries = [] }: StoredRun,
  ): AsyncGenerator<Row<'declarations'>> {
    const { scope, names } = this;
    const prefixes = new Set([...names].flatMap(prefixesOf));
    for (const library of libraries) {
      const isWhole = scope === 'all' || library.origin === 'project';
      if (!isWhole && !(scope === 'used' && prefixes.has(library.library))) continue;
      const rows = declarationsTable.rowsOfLibrary(run, await openStoredLibrary(dataset, library));
      yield* isWhole ? rows : rows.filter((row) => names.has(row.name) && !isTactic(row));
    }
  }
}

function prefixesOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index));
}
