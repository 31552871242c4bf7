import { z } from 'zod';

import type { SourceText } from '../../model/source-text.js';
import { DECLARATION_KINDS } from '../../model/vocabulary.js';
import { ORIGINS, type RunId } from '../fields.js';
import type { OpenLibrary } from '../open-file.js';
import type { StoredDeclaration } from '../stored-declarations.js';
import { type FileTableDefinition, maybePlacedSchema, maybePlaceOf } from './table.js';

const schema = maybePlacedSchema.extend({
  name: z.string(),
  kind: z.enum(DECLARATION_KINDS),
  type: z.string().nullable(),
  text: z.string().nullable(),
  library: z.string(),
  origin: z.enum(ORIGINS),
  visible_from: z.int().nullable(),
  visible_until: z.int().nullable(),
});
type DeclarationRow = z.infer<typeof schema>;

export const declarationsTable: FileTableDefinition<'declarations', typeof schema> & {
  rowsOfLibrary(run: RunId, library: OpenLibrary): DeclarationRow[];
} = {
  name: 'declarations',
  schema,
  reads: ['declarations'],
  ifEmpty: 'A run that an earlier release has stored has none until it is extracted again.',

  rowsOfFile: ({ id, library, source, declarations }) =>
    (declarations?.declarations ?? []).map((each) =>
      rowOf({ ...id, library, origin: 'project' }, source, each),
    ),

  rowsOfLibrary: ({ project, commit, coq }, { file, library, origin, source, declarations }) =>
    declarations.map((each) =>
      rowOf({ project, commit, coq, file, library, origin }, source, each),
    ),
};

function rowOf(
  { library, origin, ...id }: Pick<DeclarationRow, keyof RunId | 'file' | 'library' | 'origin'>,
  source: SourceText,
  { name, kind, type, span, from, until }: StoredDeclaration,
): DeclarationRow {
  return {
    ...id,
    name,
    kind,
    type,
    ...maybePlaceOf(source, span),
    text: span && source.textOf(span),
    library,
    origin,
    visible_from: from ?? null,
    visible_until: until ?? null,
  };
}
