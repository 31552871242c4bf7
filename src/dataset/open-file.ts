/** Reads as much of a stored file as its rows will need. */
import { SourceText } from '../model/source-text.js';
import type { Extra } from '../model/vocabulary.js';
import type { PolishOptions } from '../term/polish/polish.js';
import { termTableSchema } from '../term/schema.js';
import type { TermTable } from '../term/table.js';
import type { Dataset } from './dataset.js';
import type { OpenFile } from './file-rows.js';
import type { GoalExtras } from './goal-rows.js';
import { astsSchema, fileRecordsSchema, type StoredFile } from './stored.js';
import type { RunId } from './tables.js';

export interface RowOptions {
  with?: Extra[];
  /** The form of `polish` fields. */
  polish?: PolishOptions;
}

/** Nothing if it was not replayed. */
export async function openStoredFile(
  { objects: store }: Dataset,
  { project, commit, coq }: RunId,
  { file, objects }: Pick<StoredFile, 'file' | 'objects'>,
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
  };
}

export function goalExtrasOf(
  nodes: TermTable,
  { with: extras = [], polish = {} }: RowOptions,
): GoalExtras {
  const terms = extras.includes('terms');
  return { nodes, terms, polish: extras.includes('polish') ? polish : undefined };
}
