import { runRowSchema } from '../fields.js';
import type { RunTableDefinition } from './table.js';

export const runsTable: RunTableDefinition<'runs', typeof runRowSchema> = {
  name: 'runs',
  schema: runRowSchema,
  rowsOfRun: ({ run }) => [run],
};
