import { z } from 'zod';

import { messageSchema } from '../../model/records.js';
import { ownersOf } from '../open-file.js';
import { type FileTableDefinition, namesSchema, placedSchema, placeOf } from './table.js';

const schema = placedSchema.extend({
  index: z.int(),
  text: z.string(),
  kind: z.string().nullable(),
  proof: z.string().nullable(),
  messages: z.array(messageSchema).nullable(),
  references: namesSchema,
  ast: z.string().nullable().optional(),
});

export const sentencesTable: FileTableDefinition<'sentences', typeof schema> = {
  name: 'sentences',
  schema,
  largeFields: { ast: ['ast'] },

  *rowsOfFile({ id, source, records, asts }) {
    const owners = ownersOf(records.proofs);
    for (const [index, sentence] of records.sentences.entries()) {
      yield {
        ...id,
        index,
        ...placeOf(source, sentence),
        text: source.textOf(sentence),
        kind: sentence.kind,
        proof: owners.get(index) ?? null,
        messages: sentence.messages,
        references: sentence.references,
        ...(asts && { ast: asts[index] ?? null }),
      };
    }
  },
};
