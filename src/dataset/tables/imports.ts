import { z } from 'zod';

import { type FileTableDefinition, maybePlacedSchema, maybePlaceOf } from './table.js';

const schema = maybePlacedSchema.extend({ library: z.string() });

export const importsTable: FileTableDefinition<'imports', typeof schema> = {
  name: 'imports',
  schema,
  reads: ['declarations'],

  *rowsOfFile({ id, source, declarations }) {
    for (const { library, span } of declarations?.imports ?? [])
      yield { ...id, ...maybePlaceOf(source, span), library };
  },
};
