import { GoalTableBuilder } from '../dataset/goal-table.js';
import { moveAt, parentsOf } from '../dataset/proof-tree.js';
import type { FileRecords } from '../dataset/stored.js';
import { mapGoals } from '../model/goal-groups.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { findComments } from '../project/comments.js';
import type { TermTable } from '../term/table.js';
import type { Admission } from '../trace/admissions.js';
import { collectDeclarations, type CollectedDeclarations } from './declarations/collect.js';
import type { Names } from './names.js';
import type { ReplayedSentence } from './observe.js';
import { groupProofs } from './proofs.js';

/** A sentence whose goals are positions in a goal table. */
export type TabledSentence = Omit<ReplayedSentence, 'goals'> &
  Pick<FileRecords['sentences'][number], 'goals' | 'substeps'>;

export interface AssemblyOptions {
  names: Names | undefined;
  admissions?: Admission[];
  /** Whether Coq was asked what the sentences declare, and to split them. */
  hasDeclarations?: boolean;
  hasSubsteps?: boolean;
}

export interface Assembled {
  records: FileRecords;
  terms: TermTable;
  declarations: CollectedDeclarations | undefined;
}

/** Puts a file's sentences into the form that the dataset keeps. */
export function assembleRecords(
  source: SourceText,
  sentences: ReplayedSentence[],
  options: AssemblyOptions,
): Assembled {
  const table = new GoalTableBuilder();
  const tabled = sentences.map((each) => ({
    ...each,
    goals: each.goals && mapGoals(each.goals, table.add),
  }));
  return assembleTabled(source, tabled, table, options);
}

export function assembleTabled(
  source: SourceText,
  sentences: TabledSentence[],
  goals: GoalTableBuilder,
  { names, admissions = [], hasDeclarations, hasSubsteps }: AssemblyOptions,
): Assembled {
  const proofs = groupProofs(
    sentences,
    source,
    (statement) => names?.declaredIn(statement) ?? [],
    admissions,
  );
  const declarations = hasDeclarations
    ? collectDeclarations(sentences, proofs, (name, before) => names?.whereDefined(name, before))
    : undefined;
  const stored = {
    sentences: sentences.map((sentence) => storedFormOf(sentence, names)),
    goalTable: goals.table,
  };
  const records = {
    ...stored,
    comments: commentsAround(sentences, source.bytes),
    proofs: proofs.map((proof, i) => ({
      ...proof,
      uses: declarations?.results[i]?.uses ?? null,
      key: declarations?.results[i]?.key ?? null,
      parents: parentsOf(proof.steps.map((position) => moveAt(stored, position))),
    })),
    ...(hasSubsteps && { hasSubsteps }),
  };
  return { records, terms: goals.terms.nodes, declarations };
}

function storedFormOf(
  sentence: TabledSentence,
  names: Names | undefined,
): FileRecords['sentences'][number] {
  const { start, end, syntax, messages, proofs, goals, substeps } = sentence;
  const { references = null, premises = null, mentions } = names?.mentionedIn(sentence) ?? {};
  return {
    start,
    end,
    kind: syntax?.kind ?? null,
    messages,
    references,
    premises,
    ...(proofs.length > 0 && { mentions, substeps }),
    goals,
  };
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
