/** Reads as much of a stored file as its rows will need. */
import type { z } from 'zod';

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
import {
  astsSchema,
  type FileRecords,
  fileRecordsSchema,
  type StoredFile,
  type StoredLibrary,
  type StoredRun,
} from './stored.js';
import {
  proofTermsSchema,
  type StoredAxioms,
  storedAxiomsSchema,
  type StoredDeclaration,
  type StoredDeclarations,
  storedDeclarationsSchema,
} from './stored-declarations.js';

export interface RowOptions {
  with?: Extra[];
  /** The form of `polish` fields. */
  polish?: PolishOptions;
}

/** What is stored apart from a file's records, since most tables do not need it. */
export const OPTIONAL_PARTS = ['declarations', 'axioms', 'proofTerms'] as const;
export type OptionalPart = (typeof OPTIONAL_PARTS)[number];

export interface OpenOptions extends RowOptions {
  reads?: readonly OptionalPart[];
}

export interface OpenFile {
  id: RunId & { file: string };
  library: string;
  source: SourceText;
  records: FileRecords;
  extras: Extra[];
  /** Set only if the rows are to have an `ast`. */
  asts?: (string | null)[];
  goalExtras: GoalExtras;
  /** The error that ended the file, if any. */
  error?: FileError | null;
  /** These are absent unless they were asked for and the file has them. */
  declarations?: StoredDeclarations;
  axioms?: StoredAxioms;
  proofTerms?: (string | null)[];
}

/** Undefined if the file was not replayed. */
export async function openStoredFile(
  { objects: store }: Dataset,
  { project, commit, coq }: RunId,
  { file, objects, error, library }: Pick<StoredFile, 'file' | 'objects'> & Partial<StoredFile>,
  options: OpenOptions = {},
): Promise<OpenFile | undefined> {
  if (!objects.source || !objects.records) return undefined;
  const { with: extras = [], reads = [] } = options;
  const read = async <T>(
    isWanted: boolean,
    hash: string | null | undefined,
    schema: z.ZodType<T>,
  ) => (isWanted && hash ? store.getJson(hash, schema) : undefined);
  const wantsTerms = extras.includes('terms');
  const nodes = await read(wantsTerms || extras.includes('polish'), objects.terms, termTableSchema);
  return {
    id: { project, commit, coq, file },
    library: library ?? '',
    source: new SourceText(await store.get(objects.source)),
    records: await store.getJson(objects.records, fileRecordsSchema),
    extras,
    asts: extras.includes('ast') ? ((await read(true, objects.asts, astsSchema)) ?? []) : undefined,
    goalExtras: goalExtrasOf(nodes ?? [], options),
    error,
    declarations: await read(
      reads.includes('declarations'),
      objects.declarations,
      storedDeclarationsSchema,
    ),
    axioms: await read(reads.includes('axioms'), objects.axioms, storedAxiomsSchema),
    proofTerms: await read(
      reads.includes('proofTerms') && wantsTerms,
      objects.proof_terms,
      proofTermsSchema,
    ),
  };
}

/** The files of a run that have records, one at a time. */
export async function* openFiles(
  dataset: Dataset,
  { run, files }: StoredRun,
  options: OpenOptions,
): AsyncGenerator<OpenFile> {
  const open = (file: StoredFile | undefined) => {
    const opening = file && openStoredFile(dataset, run, file, options);
    opening?.catch(() => undefined); // It is awaited later, unless the reader stops early.
    return opening;
  };
  // The next file is decompressed while this one's rows are used.
  for (let i = 1, next = open(files[0]); next; i++) {
    const opened = await next;
    next = open(files[i]);
    if (opened) yield opened;
  }
}

export interface OpenLibrary extends Omit<StoredLibrary, 'objects'> {
  /** Empty if the image has no source for it. */
  source: SourceText;
  declarations: StoredDeclaration[];
}

export async function openStoredLibrary(
  { objects: store }: Dataset,
  { objects, ...library }: StoredLibrary,
): Promise<OpenLibrary> {
  const source = new SourceText(objects.source ? await store.get(objects.source) : Buffer.alloc(0));
  const { declarations } = await store.getJson(objects.declarations, storedDeclarationsSchema);
  return { ...library, source, declarations };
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
