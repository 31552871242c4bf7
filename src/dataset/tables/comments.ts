import { z } from 'zod';

import { type FileTableDefinition, placedSchema, placeOf } from './table.js';

const schema = placedSchema.extend({ text: z.string() });

export const commentsTable: FileTableDefinition<'comments', typeof schema> = {
  name: 'comments',
  schema,

  *rowsOfFile({ id, source, records }) {
    for (const comment of records.comments)
      yield { ...id, ...placeOf(source, comment), text: source.textOf(comment) };
  },
};
