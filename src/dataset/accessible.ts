/** The declarations that a proof may use, which are the candidates in premise selection. */
import { CoqtainerError } from '../model/errors.js';
import { Dataset } from './dataset.js';
import type { RunId } from './fields.js';
import { openStoredFile, openStoredLibrary } from './open-file.js';
import { declarationsTable } from './tables/declarations.js';
import type { Row } from './tables/registry.js';

/** A row of `proofs`, `steps` or `sentences` will do. */
export interface PlaceInRun extends RunId {
  file: string;
  start: number;
}

export interface AccessibleOptions {
  /** The dataset's folder; `dataset` by default. */
  dataset?: string;
}

/**
 * Lists the declarations that can be named at a place: those of the libraries that its file has
 * loaded by then, in the order of loading, and then the file's own.
 */
export async function accessibleDeclarations(
  place: PlaceInRun,
  options: AccessibleOptions = {},
): Promise<Row<'declarations'>[]> {
  const { file, start } = place;
  const dataset = await Dataset.open(options.dataset);
  const { run, files = [], libraries = [] } = (await dataset.findRun(place)) ?? {};
  const open = (stored: (typeof files)[number] | undefined) =>
    run && stored && openStoredFile(dataset, run, stored, { reads: ['declarations'] });
  const own = await open(files.find((each) => each.file === file));
  if (!run || !own?.declarations) {
    throw new CoqtainerError(
      'bad-dataset',
      `${dataset.folder} has no declarations for ${file} of ${place.project}.`,
      {
        hint: 'Give a row of this dataset. If an earlier release has stored the run, extract it again.',
      },
    );
  }

  const rows: Row<'declarations'>[][] = [];
  for (const { library, span } of own.declarations.imports) {
    if (span && span.end > start) continue;
    const compiled = libraries.find((each) => each.library === library);
    const extracted = compiled
      ? undefined
      : await open(files.find((each) => each.library === library));
    if (compiled)
      rows.push(declarationsTable.rowsOfLibrary(run, await openStoredLibrary(dataset, compiled)));
    if (extracted)
      rows.push(
        [...declarationsTable.rowsOfFile(extracted)].filter((row) => row.visible_until === null),
      );
  }
  const earlier = [...declarationsTable.rowsOfFile(own)].filter(
    ({ visible_from, visible_until }) =>
      (visible_from ?? 0) <= start && start < (visible_until ?? Infinity),
  );
  return [...rows.flat(), ...earlier];
}
