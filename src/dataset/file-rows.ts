/** Expands one file's stored records into rows. */
import { mapGoals } from '../model/goal-groups.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { expandGoals, type GoalExtras } from './goal-rows.js';
import { itemOf } from './item-of.js';
import type { FileRecords } from './stored.js';
import type { Row, RunId } from './tables.js';

export interface OpenFile {
  id: RunId & { file: string };
  source: SourceText;
  records: FileRecords;
  /** Set only if the rows are to have an `ast`. */
  asts?: (string | null)[];
  goalExtras: GoalExtras;
}

/** The proof that each sentence is part of, by its index. */
export function ownersOf(proofs: FileRecords['proofs']): Map<number | null, string> {
  const owners = new Map<number | null, string>();
  for (const { name, statement, steps, closing } of proofs)
    for (const index of [statement, ...steps, closing]) owners.set(index, name);
  return owners;
}

export function* sentenceRows(file: OpenFile): Generator<Row<'sentences'>> {
  const { id, source, records, asts } = file;
  const owners = ownersOf(records.proofs);
  for (const [index, sentence] of records.sentences.entries()) {
    yield {
      ...id,
      index,
      ...place(source, sentence),
      text: source.textOf(sentence),
      kind: sentence.kind,
      proof: owners.get(index) ?? null,
      messages: sentence.messages,
      references: sentence.references,
      ...(asts && { ast: asts[index] ?? null }),
    };
  }
}

export function* commentRows({ id, source, records }: OpenFile): Generator<Row<'comments'>> {
  for (const comment of records.comments) {
    yield { ...id, ...place(source, comment), text: source.textOf(comment) };
  }
}

export function* proofRows({ id, source, records }: OpenFile): Generator<Row<'proofs'>> {
  const sentence = (index: number) => itemOf(records.sentences, index);
  for (const { name, mutual, status, steps, closing, ...proof } of records.proofs) {
    const statement = sentence(proof.statement);
    const script = [...steps, closing ?? []].flat().map(sentence);
    const end = (script.at(-1) ?? statement).end;
    const isKnown = [statement, ...script].every(({ premises }) => premises);
    const premises = new Set(script.flatMap((each) => each.premises ?? []));
    yield {
      ...id,
      name,
      mutual,
      status,
      ...place(source, { start: statement.start, end }),
      statement: source.textOf(statement),
      script: source.textOf({ start: statement.end, end }).trimStart(),
      premises: isKnown ? [...premises] : null,
    };
  }
}

/** Gives the goals after the sentence at an index. */
export function goalsAfterEach({
  records,
  goalExtras,
}: OpenFile): (index: number) => Row<'steps'>['after'] {
  const goals = expandGoals(records.goalTable, goalExtras);
  return (index) => {
    const positions = itemOf(records.sentences, index).goals;
    return positions && mapGoals(positions, (position) => itemOf(goals, position));
  };
}

export function* stepRows(file: OpenFile): Generator<Row<'steps'>> {
  const { id, source, records } = file;
  const goalsAfter = goalsAfterEach(file);
  // By name: a literal that starts with a spread costs as much as printing the row.
  const { project, commit, coq } = id;
  for (const proof of records.proofs) {
    let last: { position: number; after: Row<'steps'>['after'] } | undefined;
    for (const [index, position] of proof.steps.entries()) {
      const before = last?.position === position - 1 ? last.after : goalsAfter(position - 1);
      last = { position, after: goalsAfter(position) };
      const sentence = itemOf(records.sentences, position);
      yield {
        project,
        commit,
        coq,
        file: id.file,
        proof: proof.name,
        index,
        sentence: position,
        ...place(source, sentence),
        tactic: source.textOf(sentence),
        premises: sentence.premises,
        before,
        after: last.after,
      };
    }
  }
}

function place(source: SourceText, { start, end }: Span): Span & { line: number } {
  return { start, end, line: source.lineAt(start) };
}
