/** The data that requires reading every file of a run: its declared names and its statistics. */
import { partitionPoint } from '../collections/binary-search.js';
import { declaredNames } from '../coq/declared-names.js';
import type { Dataset } from '../dataset/dataset.js';
import { type OpenFile, openStoredFile } from '../dataset/open-file.js';
import type { StoredRun } from '../dataset/stored.js';
import { tacticsFirst } from '../dataset/stored-declarations.js';
import { UsedNames } from '../dataset/used-names.js';
import { hashInputs } from '../text/hash.js';
import { titleOf } from '../text/wording.js';
import type { Declaration, Incomplete, LibraryDeclaration } from './data.js';
import { describeDamage } from './problems.js';
import { StatisticsBuilder } from './statistics.js';

interface RunIndex extends Incomplete {
  names: Declaration[];
  library: LibraryDeclaration[];
  statistics: StatisticsBuilder;
}

const CACHE_SIZE = 256;

/** Caches indexes by the content of a run, so that they survive a reload of the page. */
export class RunIndexes {
  private readonly known = new Map<string, Promise<RunIndex>>();

  readonly of = (dataset: Dataset, stored: StoredRun): Promise<RunIndex> => {
    const key = hashInputs([stored.files, stored.libraries]);
    const index = this.known.get(key) ?? readIndex(dataset, stored);
    if (this.known.size >= CACHE_SIZE) this.known.clear();
    this.known.set(key, index);
    // The damage may be mended before the next request.
    const forget = () => this.known.delete(key);
    index.then(({ problems }) => problems.length > 0 && forget(), forget);
    return index;
  };
}

async function readIndex(dataset: Dataset, stored: StoredRun): Promise<RunIndex> {
  const statistics = new StatisticsBuilder();
  const index: RunIndex = { names: [], library: [], statistics, problems: [] };
  const leaveOut = (part: string) => (error: unknown) =>
    void index.problems.push(`${titleOf(stored.run)}, ${part}: ${describeDamage(dataset, error)}`);
  const used = new UsedNames();
  for (const file of stored.files) {
    const opening = openStoredFile(dataset, stored.run, file, {
      reads: ['declarations', 'axioms'],
    });
    const opened = await opening.catch(leaveOut(file.file));
    if (!opened) continue;
    statistics.add(opened);
    used.add(opened);
    for (const [name, sentence] of [[opened.library, 0] as const, ...declarationsIn(opened)])
      index.names.push([name, file.file, sentence]);
  }
  try {
    for await (const { name, kind, type, text, file, line } of used.libraryRows(dataset, stored))
      if (used.has(name)) index.library.push({ name, kind, type, text, file, line });
  } catch (error) {
    leaveOut('its libraries')(error);
  }
  return index;
}

/** Maps each full name to the index of the sentence that declares it. */
function declarationsIn({ library, source, records, declarations }: OpenFile): Map<string, number> {
  const { sentences, proofs } = records;
  const sentenceAt = (offset = 0) => partitionPoint(sentences, ({ end }) => end <= offset);
  const found = declarations
    ? new Map(
        tacticsFirst(declarations.declarations).map(({ name, span }) => [
          name,
          sentenceAt(span?.start),
        ]),
      )
    : declaredNames(
        sentences.map((each) => ({ kind: each.kind, text: source.textOf(each) })),
        library,
      );
  // A proof that is aborted or has failed declares nothing, but can still be looked for.
  for (const { name, statement } of proofs) if (!found.has(name)) found.set(name, statement);
  return found;
}
