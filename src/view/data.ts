/**
 * The data that the page loads, and its paths. The page shares this file, so it has only types and
 * names.
 */
import type { RunReport } from '../dataset/status.js';
import type { GoalTable, StoredFile } from '../dataset/stored.js';
import type { Row } from '../dataset/tables/registry.js';
import type { GoalGroups, Message, Span } from '../model/records.js';
import type { TermTable } from '../term/table.js';

/**
 * Data files are scripts that call this function, since a page opened from disk cannot fetch.
 * They pass JSON, or null and the reason why there is none.
 */
export const RECEIVER = 'coqtainerData';

export interface RunSummary extends Pick<
  RunReport,
  'project' | 'commit' | 'coq' | 'status' | 'files' | 'sentences' | 'proofs'
> {
  key: string;
  subject: string | null;
  /** Where it first fails. */
  failure: { file: string | null; line: number | null; message: string } | null;
  /** The name of the most relevant log. */
  log: string | null;
}

export interface Overview {
  name: string;
  runs: RunSummary[];
  /** The keys of the runs that plots and search cover: each project's largest, by sentences. */
  featured: string[];
}

export interface Statistics {
  /** How many proofs have from `from` to `to` steps. */
  lengths: { from: number; to: number; proofs: number }[];
  tactics: [name: string, steps: number][];
}

export interface FileEntry extends Omit<StoredFile, 'objects'> {
  /** The ids of its text and of its terms. */
  content: string | null;
  terms: string | null;
}

export interface RunData {
  run: Row<'runs'>;
  files: FileEntry[];
  logs: string[];
}

export interface ShownSentence extends Span {
  kind: string | null;
  proof: string | null;
  messages: Message[] | null;
  references: string[] | null;
  goals: GoalGroups<number> | null;
}

/** Spans here are string offsets into `text`, not byte offsets. */
export interface FileContent {
  text: string;
  comments: Span[];
  sentences: ShownSentence[];
  goalTable: GoalTable;
  /** The first and last sentence of each proof whose axioms are known. */
  proofs: { first: number; last: number; axioms: string[] }[];
}

export type Declaration = [name: string, file: string, sentence: number];

/** A declaration that the dataset has no page for, and that is shown in place. */
export type LibraryDeclaration = Pick<
  Row<'declarations'>,
  'name' | 'kind' | 'type' | 'text' | 'file' | 'line'
>;

export type RepairSummary = Pick<
  Row<'repairs'>,
  'id' | 'project' | 'file' | 'name' | 'new_commit' | 'verdict' | 'tags'
>;

/** Why each part that is missing from a list could not be read. */
export interface Incomplete {
  problems: string[];
}

export interface Resources {
  overview: Overview;
  statistics: Statistics & Incomplete;
  repairs: { repairs: RepairSummary[] } & Incomplete;
  run: RunData;
  names: { names: Declaration[] } & Incomplete;
  library: LibraryDeclaration[];
  log: { text: string; skipped: number };
  content: FileContent;
  terms: TermTable;
  repair: Row<'repairs'> & { old_run: string | null; old_sentence: number; new_run: string };
}
export type Kind = keyof Resources;

export function dataPath(kind: Kind, id = 'all'): string {
  return `pages/${kind}/${id}.js`;
}

export function logId(run: string, name: string): string {
  return `${run}+${name}`;
}
