import { fileFieldsSchema, runIdSchema } from '../fields.js';
import type { RunTableDefinition } from './table.js';

const schema = runIdSchema.extend(fileFieldsSchema.shape);

export const filesTable: RunTableDefinition<'files', typeof schema> = {
  name: 'files',
  schema,
  rowsOfRun: ({ run: { project, commit, coq }, files }) =>
    files.map(({ objects, ...file }) => ({ project, commit, coq, ...file })),
};
