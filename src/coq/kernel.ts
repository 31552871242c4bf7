/** What the probe tells the judge about the kernel. See `effects.ml` and `statements.ml` there. */
import { z } from 'zod';

import { loadedLibrarySchema } from '../model/records.js';

const names = z.array(z.string());

const constraintSchema = z.tuple([z.string(), z.enum(['<', '<=', '=']), z.string()]);
export type Constraint = z.infer<typeof constraintSchema>;

/** The names of these universes mean nothing to another prover. */
export const universesSchema = z.object({ levels: names, edges: z.array(constraintSchema) });
export type Universes = z.infer<typeof universesSchema>;

/** `library` is null for an axiom of the file that is being run. */
const axiomSchema = z.object({ name: z.string(), library: loadedLibrarySchema.nullable() });
export type Axiom = z.infer<typeof axiomSchema>;

const declarationSchema = z.object({
  name: z.string(),
  /** These two keys are equal for terms that differ only in bound names and universes. */
  type: z.string(),
  /** Null unless it is transparent. */
  body: z.string().nullable(),
  /** A key of both that tells bound names apart. */
  withBinders: z.string(),
  /** The section variables that the end of their section will put in front of it. */
  hypotheses: names,
  /** The constraints between the universes of its type and hypotheses, each named by its position. */
  constraints: z.array(constraintSchema),
  /** Null if some proof could not be read. */
  axioms: z.array(axiomSchema).nullable(),
  /** The axioms that its type rests on, and that any proof of it therefore rests on too. */
  typeAxioms: z.array(axiomSchema).nullable(),
});
export type Declaration = z.infer<typeof declarationSchema>;

export const effectsSchema = z.object({
  declarations: z.array(declarationSchema),
  tactics: names,
  abbreviations: names,
  /** The libraries that were not loaded before, and all of their axioms. */
  libraries: z.array(loadedLibrarySchema),
  loadedAxioms: z.array(axiomSchema),
  /** The new constraints. `levels` has only those of their universes that later text can refer to. */
  universes: universesSchema,
});
export type Effects = z.infer<typeof effectsSchema>;

/** `axioms` is null inside a functor or a module type. */
export const statementSchema = z.object({
  name: z.string(),
  key: z.string(),
  axioms: names.nullable(),
});
export type Statement = z.infer<typeof statementSchema>;
