import { z } from 'zod';

import { spanSchema } from '../../model/records.js';
import type { SourceText } from '../../model/source-text.js';
import { type ExportedGoals, exportedGoalsSchema, LARGE_GOAL_FIELDS } from '../goal-rows.js';
import { itemOf } from '../item-of.js';
import { goalsAfterEach } from '../open-file.js';
import { roleOf, ROLES } from '../proof-tree.js';
import type { FileRecords } from '../stored.js';
import { type FileTableDefinition, namesSchema, placedSchema, placeOf } from './table.js';

const mentionSchema = z.object({ name: z.string(), written: z.string(), ...spanSchema.shape });

const schema = placedSchema.extend({
  proof: z.string(),
  index: z.int(),
  sentence: z.int(),
  tactic: z.string(),
  role: z.enum(ROLES).nullable(),
  parent: z.int().nullable(),
  premises: namesSchema,
  mentions: z.array(mentionSchema).nullable(),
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
          role: proof.parents ? roleOf(sentence) : null,
          parent: proof.parents?.[index] ?? null,
          premises: sentence.premises,
          mentions: mentionsIn(source, sentence),
          before,
          after: last.after,
        };
      }
    }
  },
};

export function mentionsIn(
  source: SourceText,
  { premises, mentions }: FileRecords['sentences'][number],
): z.infer<typeof mentionSchema>[] | null {
  if (!premises || !mentions) return null;
  return mentions.map(([premise, start, end]) => ({
    name: itemOf(premises, premise),
    written: source.textOf({ start, end }),
    start,
    end,
  }));
}
