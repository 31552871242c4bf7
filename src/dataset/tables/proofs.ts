import { z } from 'zod';

import { proofStatusSchema } from '../fields.js';
import { itemOf } from '../item-of.js';
import { type FileTableDefinition, namesSchema, placedSchema, placeOf } from './table.js';

const schema = placedSchema.extend({
  name: z.string(),
  mutual: z.array(z.string()),
  status: proofStatusSchema,
  statement: z.string(),
  script: z.string(),
  premises: namesSchema,
});

export const proofsTable: FileTableDefinition<'proofs', typeof schema> = {
  name: 'proofs',
  schema,

  *rowsOfFile({ id, source, records }) {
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
        ...placeOf(source, { start: statement.start, end }),
        statement: source.textOf(statement),
        script: source.textOf({ start: statement.end, end }).trimStart(),
        premises: isKnown ? [...premises] : null,
      };
    }
  },
};
