/** Reads as much of a stored file as its rows will need. */
import { mapGoals } from '../model/goal-groups.js';
import type { FileError } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import type { Extra } from '../model/vocabulary.js';
import type { PolishOptions } from '../term/polish/polish.js';
import { termTableSchema } from '../term/schema.js';
import type { TermTable } from '../term/table.js';
import type { Dataset } from './dataset.js';
import type { RunId } from './fields.js';
import { expandGoals, type ExportedGoals, type GoalExtras } from './goal-rows.js';
import { itemOf } from './item-of.js';
import { astsSchema, type FileRecords, fileRecordsSchema, type StoredFile } from './stored.js';

export interface RowOptions {
  with?: Extra[];
  /** The form of `polish` fields. */
  polish?: PolishOptions;
}

export interface OpenFile {
  id: RunId & { file: string };
  source: SourceText;
  records: FileRecords;
  /** Set only if the rows are to have an `ast`. */
  asts?: (string | null)[];
  goalExtras: GoalExtras;
  /** The error that ended the file, if any. */
  error?: FileError | null;
}

/** Undefined if the file was not replayed. */
export async function openStoredFile(
  { objects: store }: Dataset,
  { project, commit, coq }: RunId,
  { file, objects, error }: Pick<StoredFile, 'file' | 'objects'> & Pick<OpenFile, 'error'>,
  options: RowOptions = {},
): Promise<OpenFile | undefined> {
  if (!objects.source || !objects.records) return undefined;
  const wants = (extra: Extra) => options.with?.includes(extra) === true;
  const readAsts = async () => (objects.asts ? store.getJson(objects.asts, astsSchema) : []);
  const nodes =
    objects.terms && (wants('terms') || wants('polish'))
      ? await store.getJson(objects.terms, termTableSchema)
      : [];
  return {
    id: { project, commit, coq, file },
    source: new SourceText(await store.get(objects.source)),
    records: await store.getJson(objects.records, fileRecordsSchema),
    asts: wants('ast') ? await readAsts() : undefined,
    goalExtras: goalExtrasOf(nodes, options),
    error,
  };
}

export function goalExtrasOf(
  nodes: TermTable,
  { with: extras = [], polish = {} }: RowOptions,
): GoalExtras {
  const terms = extras.includes('terms');
  return { nodes, terms, polish: extras.includes('polish') ? polish : undefined };
}

/** The name of the proof that each sentence is part of, by the sentence's index. */
export function ownersOf(proofs: FileRecords['proofs']): Map<number | null, string> {
  const owners = new Map<number | null, string>();
  for (const { name, statement, steps, closing } of proofs)
    for (const index of [statement, ...steps, closing]) owners.set(index, name);
  return owners;
}

/** Returns a function from a sentence's index to the goals after that sentence. */
export function goalsAfterEach({
  records,
  goalExtras,
}: OpenFile): (index: number) => ExportedGoals {
  const goals = expandGoals(records.goalTable, goalExtras);
  return (index) => {
    const positions = itemOf(records.sentences, index).goals;
    return positions && mapGoals(positions, (position) => itemOf(goals, position));
  };
}
