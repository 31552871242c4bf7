/** Converts a session's states to the dataset's formats. */
import { expandGoals } from '../dataset/goal-rows.js';
import { GoalTableBuilder } from '../dataset/goal-table.js';
import { itemOf } from '../dataset/item-of.js';
import { goalExtrasOf, type OpenFile } from '../dataset/open-file.js';
import { allRowsOf, type RowsOfFile } from '../dataset/tables/registry.js';
import { assembleRecords } from '../extract/assemble.js';
import type { Names } from '../extract/names.js';
import { mapGoals } from '../model/goal-groups.js';
import type { Goal, Goals } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import { hashInputs } from '../text/hash.js';
import type { Position, ViewOptions } from './results.js';
import { pathTo, type State } from './states.js';

export function positionAt({ id, proofs, goals }: State, options: ViewOptions): Position {
  return { state: id, proofs, goals: goals && viewOf(goals, options), hash: hashOfGoals(goals) };
}

/** It leaves out the goals' ids, which depend on the way to them. */
export function hashOfGoals(goals: Position['goals']): string | null {
  if (!goals) return null;
  return hashInputs(mapGoals(goals, (goal) => ({ ...asText(goal), id: 0 }))).slice(0, 16);
}

function viewOf(goals: Goals, options: ViewOptions): Position['goals'] {
  if (!options.with?.some((extra) => extra !== 'ast')) return mapGoals(goals, asText);
  const builder = new GoalTableBuilder();
  const positions = mapGoals(goals, builder.add);
  const expanded = expandGoals(builder.table, goalExtrasOf(builder.terms.nodes, options));
  return mapGoals(positions, (position) => itemOf(expanded, position));
}

/** The rows for a file made of the sentences that lead to `state`. */
export function recordsAt(
  state: State,
  { id, source, names }: Pick<OpenFile, 'id' | 'source'> & { names: Names | undefined },
  options: ViewOptions,
): RowsOfFile {
  const path = pathTo(state).filter(({ admits }) => !admits);
  const admissions = new Set(pathTo(state).flatMap(({ admits }) => admits ?? []));
  const text = Buffer.alloc(state.end, '\n');
  source.bytes.copy(text, 0, 0, path.find(({ isOwn }) => !isOwn)?.start);
  for (const { bytes, start } of path) bytes.copy(text, start);

  const written = new SourceText(text);
  const { records, terms } = assembleRecords(written, path, { names, admissions: [...admissions] });
  const asts = options.with?.includes('ast')
    ? path.map(({ syntax }) => syntax?.ast ?? null)
    : undefined;
  return allRowsOf({
    id,
    library: '',
    source: written,
    records,
    extras: options.with ?? [],
    asts,
    goalExtras: goalExtrasOf(terms, options),
  });
}

export function asText({ id, hypotheses, conclusion }: Goal): Goal {
  return {
    id,
    hypotheses: hypotheses.map(({ names, type, body }) => ({ names, type, body })),
    conclusion,
  };
}
