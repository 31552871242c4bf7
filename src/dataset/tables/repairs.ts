import { z } from 'zod';

import { mapGoals } from '../../model/goal-groups.js';
import { spanSchema } from '../../model/records.js';
import type { Extra } from '../../model/vocabulary.js';
import type { Dataset } from '../dataset.js';
import { causeSchema, repairFieldsSchema, type RunId } from '../fields.js';
import { expandGoals, exportedGoalsSchema, LARGE_GOAL_FIELDS } from '../goal-rows.js';
import { itemOf } from '../item-of.js';
import { goalExtrasOf, goalsAfterEach, openStoredFile, type RowOptions } from '../open-file.js';
import { type CommandPlace, runOfRepair } from '../repair-store.js';
import { placeOf, type RepairTableDefinition } from './table.js';

const commandSchema = z.object({
  file: z.string(),
  name: z.string().nullable(),
  sentences: z.array(
    spanSchema.extend({
      line: z.int(),
      text: z.string(),
      kind: z.string().nullable(),
      /** The goals after the sentence. */
      goals: exportedGoalsSchema,
      ast: z.string().nullable().optional(),
    }),
  ),
});
export type CommandRow = z.infer<typeof commandSchema>;

const schema = repairFieldsSchema.extend({
  causes: z.array(causeSchema).nullable(),
  /** For a group, the ids of its single repairs. */
  members: z.array(z.string()).nullable(),
  goals: exportedGoalsSchema,
  old_command: commandSchema.nullish(),
  new_command: commandSchema.nullish(),
});

/** A repair's syntax trees are in its commands. */
const WITH_COMMANDS: Extra[] = ['commands', 'ast'];

export const repairsTable: RepairTableDefinition<'repairs', typeof schema> = {
  name: 'repairs',
  schema,
  largeFields: {
    ...LARGE_GOAL_FIELDS,
    ast: ['ast'],
    old_command: WITH_COMMANDS,
    new_command: WITH_COMMANDS,
  },
  ifEmpty: '`coqtainer repairs stats` counts those that were mined.',

  async rowOfRepair(dataset, repair, options) {
    const { causes = null, members, goals, old, new: next, detail, budget, ...fields } = repair;
    const expanded = goals && expandGoals(goals.table, goalExtrasOf(goals.terms, options));
    return {
      ...fields,
      causes,
      members: members?.map(({ id }) => id) ?? null,
      goals: expanded && mapGoals(goals.groups, (position) => itemOf(expanded, position)),
      ...(options.with?.some((extra) => WITH_COMMANDS.includes(extra)) && {
        old_command: await commandRow(dataset, old, runOfRepair(repair, 'old'), options),
        new_command: await commandRow(dataset, next, runOfRepair(repair, 'new'), options),
      }),
    };
  },
};

async function commandRow(
  dataset: Dataset,
  { file, name, first, last, objects }: CommandPlace,
  run: RunId,
  options: RowOptions,
): Promise<CommandRow | null> {
  const opened = await openStoredFile(dataset, run, { file, objects }, options);
  if (!opened) return null;
  const { source, records, asts } = opened;
  const goalsAfter = goalsAfterEach(opened);
  const sentences = records.sentences.slice(first, last + 1).map((sentence, i) => ({
    ...placeOf(source, sentence),
    text: source.textOf(sentence),
    kind: sentence.kind,
    goals: goalsAfter(first + i),
    ...(asts && { ast: asts[first + i] ?? null }),
  }));
  return { file, name, sentences };
}
