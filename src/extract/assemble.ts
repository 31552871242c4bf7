import { GoalTableBuilder } from '../dataset/goal-table.js';
import type { FileRecords } from '../dataset/stored.js';
import { mapGoals } from '../model/goal-groups.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { findComments } from '../project/comments.js';
import type { TermTable } from '../term/table.js';
import type { Admission } from '../trace/admissions.js';
import type { Names } from './names.js';
import type { ReplayedSentence } from './observe.js';
import { groupProofs } from './proofs.js';

/** Puts a replay into the form that the dataset keeps. */
export function assembleRecords(
  source: SourceText,
  sentences: ReplayedSentence[],
  names: Names | undefined,
  admissions: Admission[] = [],
): { records: FileRecords; terms: TermTable } {
  const goals = new GoalTableBuilder();
  const records = {
    sentences: sentences.map((sentence) => ({
      start: sentence.start,
      end: sentence.end,
      kind: sentence.syntax?.kind ?? null,
      messages: sentence.messages,
      ...(names && sentence.meanings
        ? names.mentionedIn(sentence, sentence.meanings)
        : { references: null, premises: null }),
      goals: sentence.goals && mapGoals(sentence.goals, goals.add),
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
