import { z } from 'zod';

import { allGoals, mapGoals } from '../../model/goal-groups.js';
import type { GoalGroups, Span } from '../../model/records.js';
import { expandGoals, LARGE_GOAL_FIELDS } from '../goal-rows.js';
import { itemOf } from '../item-of.js';
import type { OpenFile } from '../open-file.js';
import { idsOf, type Move, parentsOf, type Role, roleOf } from '../proof-tree.js';
import type { StoredSubstep } from '../stored.js';
import { mentionsIn, stepsTable } from './steps.js';
import { type FileTableDefinition, placeOf } from './table.js';

const schema = stepsTable.schema.extend({ step: z.int(), selector: z.string().nullable() });

/** Goals as positions in the goal table. */
type Positions = GoalGroups<number> | null;

interface Part extends Span {
  step: number;
  sentence: number;
  tactic: string;
  selector: string | null;
  role: Role;
  before: Positions;
  after: Positions;
  /** For the last part of a sentence, the goals that the sentence itself has left. */
  renumbered?: Positions;
}

export const substepsTable: FileTableDefinition<'substeps', typeof schema> = {
  name: 'substeps',
  schema,
  largeFields: LARGE_GOAL_FIELDS,
  ifEmpty: 'Only a run that was extracted with --split-tactics has them.',

  *rowsOfFile(file) {
    const { id, source, records, goalExtras } = file;
    if (!records.hasSubsteps) return;
    const goals = expandGoals(records.goalTable, goalExtras);
    const expand = (positions: Positions) =>
      positions && mapGoals(positions, (position) => itemOf(goals, position));

    for (const proof of records.proofs) {
      const parts = proof.steps.flatMap((sentence, step) => partsOf(file, sentence, step));
      const parents = parentsOf(parts.map((part) => moveOf(file, part)));
      for (const [index, part] of parts.entries()) {
        const sentence = itemOf(records.sentences, part.sentence);
        const mentions =
          mentionsIn(source, sentence)?.filter(
            ({ start }) => part.start <= start && start < part.end,
          ) ?? null;
        const premises =
          part.selector === null
            ? sentence.premises
            : mentions && [...new Set(mentions.map(({ name }) => name))];
        yield {
          ...id,
          proof: proof.name,
          index,
          step: part.step,
          sentence: part.sentence,
          ...placeOf(source, part),
          tactic: part.tactic,
          selector: part.selector,
          role: part.role,
          parent: parents[index] ?? null,
          premises,
          mentions,
          before: expand(part.before),
          after: expand(part.after),
        };
      }
    }
  },
};

/** A sentence that was not split is its own only part. */
function partsOf({ source, records }: OpenFile, position: number, step: number): Part[] {
  const [previous, sentence] = [
    itemOf(records.sentences, position - 1),
    itemOf(records.sentences, position),
  ];
  const { start, end, goals, substeps } = sentence;
  const shared = { step, sentence: position, role: roleOf(sentence) };
  if (!substeps)
    return [
      {
        ...shared,
        start,
        end,
        tactic: source.textOf(sentence),
        selector: null,
        before: previous.goals,
        after: goals,
      },
    ];

  const focusOn = (ids: StoredSubstep['leaves'], groups: Positions): Positions => {
    const isOwn = (goal: number) => ids.includes(itemOf(records.goalTable.goals, goal).id);
    const others = groups?.focused.filter((goal) => !isOwn(goal)) ?? [];
    return (
      groups && {
        ...groups,
        focused: groups.focused.filter(isOwn),
        background: [...others, ...groups.background],
      }
    );
  };
  return substeps.map(({ works_on, leaves, goals: left, ...part }, i) => {
    const after = focusOn(leaves, left);
    // The parts have made the same goals as the sentence, in the same order, but with other ids.
    const own =
      left &&
      goals &&
      new Map(allGoals(left).map((goal, at) => [goal, allGoals(goals)[at] ?? goal]));
    return {
      ...shared,
      ...part,
      before: focusOn(works_on, (substeps[i - 1] ?? previous).goals),
      after,
      renumbered:
        i === substeps.length - 1 && after && own
          ? mapGoals(after, (goal) => own.get(goal) ?? goal)
          : undefined,
    };
  });
}

function moveOf({ records }: OpenFile, { role, before, after, renumbered = null }: Part): Move {
  return {
    role,
    before: idsOf(records, before),
    after: idsOf(records, after),
    renumbered: idsOf(records, renumbered),
  };
}
