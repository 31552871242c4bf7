/** The records that every prover yields and the dataset keeps. */
import { z } from 'zod';

/** Byte offsets into the file as saved; `end` is exclusive. */
export const spanSchema = z.object({ start: z.int(), end: z.int() });
export type Span = z.infer<typeof spanSchema>;

export const hypothesisSchema = z.object({
  names: z.array(z.string()),
  type: z.string(),
  body: z.string().nullable(),
});
export type Hypothesis = z.infer<typeof hypothesisSchema>;

export const goalSchema = z.object({
  id: z.int(),
  /** Oldest first. */
  hypotheses: z.array(hypothesisSchema),
  conclusion: z.string(),
});
export type Goal = z.infer<typeof goalSchema>;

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

export function mapGoals<A, B>(groups: GoalGroups<A>, convert: (goal: A) => B): GoalGroups<B> {
  return {
    focused: groups.focused.map(convert),
    background: groups.background.map(convert),
    shelved: groups.shelved.map(convert),
    given_up: groups.given_up.map(convert),
  };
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

export function unplacedError(message: string): FileError {
  return { message, line: null, start: null, end: null };
}
