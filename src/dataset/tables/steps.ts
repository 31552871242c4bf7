import { z } from 'zod';

import { type ExportedGoals, exportedGoalsSchema, LARGE_GOAL_FIELDS } from '../goal-rows.js';
import { itemOf } from '../item-of.js';
import { goalsAfterEach } from '../open-file.js';
import { type FileTableDefinition, namesSchema, placedSchema, placeOf } from './table.js';

const schema = placedSchema.extend({
  proof: z.string(),
  index: z.int(),
  sentence: z.int(),
  tactic: z.string(),
  premises: namesSchema,
  before: exportedGoalsSchema,
  after: exportedGoalsSchema,
});

export const stepsTable: FileTableDefinition<'steps', typeof schema> = {
  name: 'steps',
  schema,
  largeFields: LARGE_GOAL_FIELDS,

  *rowsOfFile(file) {
    const { id, source, records } = file;
    const goalsAfter = goalsAfterEach(file);
    // Copied field by field: a literal that starts with a spread costs as much as printing the row.
    const { project, commit, coq } = id;
    for (const proof of records.proofs) {
      let last: { position: number; after: ExportedGoals } | undefined;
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
          ...placeOf(source, sentence),
          tactic: source.textOf(sentence),
          premises: sentence.premises,
          before,
          after: last.after,
        };
      }
    }
  },
};
