/** The records that every prover yields and the dataset keeps. */
import { z } from 'zod';

import type { Term } from './term.js';

/** Byte offsets into the file as saved; `end` is exclusive. */
export const spanSchema = z.object({ start: z.int(), end: z.int() });
export type Span = z.infer<typeof spanSchema>;

/** A part of a sentence. `works_on` and `leaves` have the ids of goals. */
export const substepPartSchema = spanSchema.extend({
  tactic: z.string(),
  selector: z.string(),
  works_on: z.array(z.int()),
  leaves: z.array(z.int()),
});

/** `restore` writes to these paths, so none may lead out of its folder. */
export const fileNameSchema = z
  .string()
  .refine(
    (file) => file.split('/').every((part) => !['', '.', '..'].includes(part)),
    'not a plain relative path',
  );

/** A compiled file that Coq has loaded. `path` is that of its `.vo` in the container. */
export const loadedLibrarySchema = z.object({
  name: z.string().regex(/^[^\s./"]+(\.[^\s./"]+)*$/),
  path: z.string(),
});
export type LoadedLibrary = z.infer<typeof loadedLibrarySchema>;

/** `T` is the type of a term. Terms are absent unless requested, and null if unavailable. */
export interface Hypothesis<T = Term> {
  names: string[];
  type: string;
  body: string | null;
  /** The kernel term of `type`. */
  term?: T | null;
  body_term?: T | null;
}

export interface Goal<T = Term> {
  id: number;
  /** Oldest first. */
  hypotheses: Hypothesis<T>[];
  conclusion: string;
  term?: T | null;
}

export function hypothesisSchema<T>(term: z.ZodType<T>) {
  return z.object({
    names: z.array(z.string()),
    type: z.string(),
    body: z.string().nullable(),
    term: term.nullish(),
    body_term: term.nullish(),
  });
}

export function goalSchema<H, T>(hypothesis: z.ZodType<H>, term: z.ZodType<T>) {
  return z.object({
    id: z.int(),
    hypotheses: z.array(hypothesis),
    conclusion: z.string(),
    term: term.nullish(),
  });
}

/** The same goal or hypothesis with its own terms converted. */
export function mapTerms<R extends Pick<Hypothesis<A>, 'term' | 'body_term'>, A, B>(
  { term, body_term, ...text }: R & Pick<Hypothesis<A>, 'term' | 'body_term'>,
  convert: (term: A) => B,
): Omit<R, 'term' | 'body_term'> & Pick<Hypothesis<B>, 'term' | 'body_term'> {
  return {
    ...text,
    ...(term !== undefined && { term: term === null ? null : convert(term) }),
    ...(body_term !== undefined && { body_term: body_term === null ? null : convert(body_term) }),
  };
}

export interface GoalGroups<T> {
  focused: T[];
  background: T[];
  shelved: T[];
  given_up: T[];
}
export type Goals = GoalGroups<Goal>;

export function goalGroupsSchema<T>(goal: z.ZodType<T>): z.ZodType<GoalGroups<T>> {
  const goals = z.array(goal);
  return z.object({ focused: goals, background: goals, shelved: goals, given_up: goals });
}

export const messageSchema = z.object({
  level: z.enum(['debug', 'info', 'notice', 'warning', 'error']),
  text: z.string(),
});
export type Message = z.infer<typeof messageSchema>;

export const fileErrorSchema = z.object({
  message: z.string(),
  line: z.int().nullable(),
  start: z.int().nullable(),
  end: z.int().nullable(),
});
export type FileError = z.infer<typeof fileErrorSchema>;

export function errorWithoutLocation(message: string): FileError {
  return { message, line: null, start: null, end: null };
}
