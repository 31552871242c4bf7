import { GoalTableBuilder } from '../dataset/goal-table.js';
import type { FileRecords } from '../dataset/stored.js';
import { mapGoals } from '../model/goal-groups.js';
import type { GoalGroups, Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { findComments } from '../project/comments.js';
import type { TermTable } from '../term/table.js';
import type { Admission } from '../trace/admissions.js';
import type { Names } from './names.js';
import type { ReplayedSentence } from './observe.js';
import { groupProofs } from './proofs.js';

/** A sentence whose goals are positions in a goal table. */
export type TabledSentence = Omit<ReplayedSentence, 'goals'> & { goals: GoalGroups<number> | null };

interface Assembled {
  records: FileRecords;
  terms: TermTable;
}

/** Puts a file's sentences into the form that the dataset keeps. */
export function assembleRecords(
  source: SourceText,
  sentences: ReplayedSentence[],
  names: Names | undefined,
  admissions: Admission[] = [],
): Assembled {
  const table = new GoalTableBuilder();
  const tabled = sentences.map((each) => ({
    ...each,
    goals: each.goals && mapGoals(each.goals, table.add),
  }));
  return assembleTabled(source, tabled, table, names, admissions);
}

export function assembleTabled(
  source: SourceText,
  sentences: TabledSentence[],
  goals: GoalTableBuilder,
  names: Names | undefined,
  admissions: Admission[],
): Assembled {
  const records = {
    sentences: sentences.map((sentence) => ({
      start: sentence.start,
      end: sentence.end,
      kind: sentence.syntax?.kind ?? null,
      messages: sentence.messages,
      ...(names && sentence.meanings
        ? names.mentionedIn(sentence, sentence.meanings)
        : { references: null, premises: null }),
      goals: sentence.goals,
    })),
    comments: commentsAround(sentences, source.bytes),
    proofs: groupProofs(
      sentences,
      source,
      (statement) => names?.declaredIn(statement) ?? [],
      admissions,
    ),
    goalTable: goals.table,
  };
  return { records, terms: goals.terms.nodes };
}

/** Scans each sentence and each gap by itself, so that a plugin's odd syntax misleads no further. */
function commentsAround(sentences: Span[], bytes: Buffer): Span[] {
  const cuts = [0, ...sentences.flatMap(({ start, end }) => [start, end])];
  return cuts.flatMap((from, i) =>
    findComments(bytes.toString('latin1', from, cuts[i + 1])).map(({ start, end }) => ({
      start: from + start,
      end: from + end,
    })),
  );
}
