/** What `images/tools/shared/declared.ml` says of a sentence or a library, for the probe and the recorder. */
import { z } from 'zod';

import { loadedLibrarySchema, spanSchema } from '../model/records.js';
import { DECLARATION_KINDS } from '../model/vocabulary.js';

const names = z.array(z.string());

/** A declaration is sent again, with other fields, at the end of its section and of its module. */
export const sentDeclarationSchema = z.object({
  name: z.string(),
  kind: z.enum(DECLARATION_KINDS),
  /** These two come when the kernel first has it. */
  needs: names.optional(),
  assumes: names.optional(),
  /** These two come once it is in no section. */
  type: z.string().optional(),
  key: z.string().optional(),
});
export type SentDeclaration = z.infer<typeof sentDeclarationSchema>;

export const declaredSchema = z.object({
  /** How many modules and sections are open after the sentence. */
  depth: z.int().nonnegative(),
  declarations: z.array(sentDeclarationSchema),
  /**
   * The proof that the sentence ends, and then those that were nested in it, each by the name of its
   * statement. `term` is the JSON text of a compact table of terms.
   */
  proofs: z.array(
    z.object({
      name: z.string(),
      needs: names,
      uses: names.nullable(),
      term: z.string().nullable(),
    }),
  ),
  /** A new process sends them all again. One is `preloaded` if it was there before the sentence. */
  libraries: z.array(loadedLibrarySchema.extend({ preloaded: z.boolean() })),
  /** The globals that it names and that its glob lacks. Offsets count from the sentence's start. */
  references: z.array(spanSchema.extend({ name: z.string() })),
});
export type Declared = z.infer<typeof declaredSchema>;
