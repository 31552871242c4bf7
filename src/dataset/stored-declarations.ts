/** How the declarations of a file or a library are stored, and what they rest on. */
import { z } from 'zod';

import { spanSchema } from '../model/records.js';
import { DECLARATION_KINDS } from '../model/vocabulary.js';

const names = z.array(z.string());

const storedDeclarationSchema = z.object({
  name: z.string(),
  kind: z.enum(DECLARATION_KINDS),
  type: z.string().nullable(),
  span: spanSchema.nullable(),
  /** The offsets between which its own file can name it. With no `until`, other files can too. */
  from: z.int().optional(),
  until: z.int().optional(),
  /** The axioms that it is known to rest on, and the globals whose axioms it shares. */
  assumes: names,
  needs: names,
});
export type StoredDeclaration = z.infer<typeof storedDeclarationSchema>;

export const storedDeclarationsSchema = z.object({
  /** False if Coq could not tell what some sentence declares. */
  isComplete: z.boolean(),
  declarations: z.array(storedDeclarationSchema),
  /** For each of the file's proofs, the globals whose axioms it shares. Null if it has no result. */
  proofs: z.array(names.nullable()),
  /** Every library that the file loads, with the sentence that does, or null for one like the prelude. */
  imports: z.array(z.object({ library: z.string(), span: spanSchema.nullable() })),
});
export type StoredDeclarations = z.infer<typeof storedDeclarationsSchema>;

/** What has no axiom is left out, so that most files share one object. Null means not known. */
const axiomsByKey = z.record(z.string(), names.nullable());

export const storedAxiomsSchema = z.object({
  isComplete: z.boolean(),
  /** By name. */
  declarations: axiomsByKey,
  /** By position in the file. */
  proofs: axiomsByKey,
});
export type StoredAxioms = z.infer<typeof storedAxiomsSchema>;

export function axiomsOfProof(axioms: StoredAxioms | undefined, position: number): string[] | null {
  if (!axioms) return null;
  const found = axioms.proofs[position];
  return found === undefined ? [] : found;
}

/** For each of a file's proofs, the JSON text of a compact table whose last node is its term. */
export const proofTermsSchema = z.array(z.string().nullable());

/** A tactic may have the same name as a global, and is never what a premise or a use means. */
export function isTactic({ kind }: Pick<StoredDeclaration, 'kind'>): boolean {
  return kind === 'ltac';
}

/** In a map by name that is made in this order, a global wins over a tactic. */
export function tacticsFirst<T extends Pick<StoredDeclaration, 'kind'>>(declarations: T[]): T[] {
  return declarations.toSorted((a, b) => Number(isTactic(b)) - Number(isTactic(a)));
}
