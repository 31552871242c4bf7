import { z } from 'zod';

import { fileErrorSchema } from '../../model/records.js';
import { proofStatusSchema } from '../fields.js';
import { exportedGoalsSchema, LARGE_GOAL_FIELDS } from '../goal-rows.js';
import { itemOf } from '../item-of.js';
import { goalsAfterEach } from '../open-file.js';
import { type FileTableDefinition, namesSchema, placedSchema, placeOf } from './table.js';

const schema = placedSchema.extend({
  name: z.string(),
  mutual: z.array(z.string()),
  status: proofStatusSchema,
  statement: z.string(),
  script: z.string(),
  premises: namesSchema,
  error: fileErrorSchema.nullable(),
  goals: exportedGoalsSchema,
});

export const proofsTable: FileTableDefinition<'proofs', typeof schema> = {
  name: 'proofs',
  schema,

  largeFields: LARGE_GOAL_FIELDS,

  *rowsOfFile(file) {
    const { id, source, records } = file;
    let goalsAfter: ReturnType<typeof goalsAfterEach> | undefined;
    const sentence = (index: number) => itemOf(records.sentences, index);
    for (const { name, mutual, status, steps, closing, admitted, ...proof } of records.proofs) {
      const statement = sentence(proof.statement);
      const script = [...steps, closing ?? []].flat().map(sentence);
      const end = (admitted ?? script.at(-1) ?? statement).end;
      const hasFailed = status === 'failed';
      const isKnown = [statement, ...script].every(({ premises }) => premises);
      const premises = new Set(script.flatMap((each) => each.premises ?? []));
      yield {
        ...id,
        name,
        mutual,
        status,
        ...placeOf(source, { start: statement.start, end }),
        statement: source.textOf(statement),
        script: source.textOf({ start: statement.end, end }).trimStart(),
        premises: isKnown ? [...premises] : null,
        error: hasFailed ? (admitted?.error ?? file.error ?? null) : null,
        goals: hasFailed
          ? (goalsAfter ??= goalsAfterEach(file))(steps.at(-1) ?? proof.statement)
          : null,
      };
    }
  },
};
