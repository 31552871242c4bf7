/** How a search's tries are stored. The field names are a public contract. */
import { z } from 'zod';

export const attemptSchema = z.object({
  coq: z.string(),
  toolchain: z.string(),
  /** The build system. */
  build: z.string(),
  /** `stopped` means that it was stuck on a file while another attempt succeeded. */
  outcome: z.enum(['ok', 'partial', 'build-error', 'other-error', 'stopped']),
  /** How many files compiled. */
  compiled: z.int(),
  error: z.string().nullable(),
});
export type BuildAttempt = z.infer<typeof attemptSchema>;

export const toolchainAttemptSchema = z.object({
  toolchain: z.string(),
  error: z.string().nullable(),
});
/** The shorter form that the reports of benchmarks and histories have. */
export type ToolchainAttempt = z.infer<typeof toolchainAttemptSchema>;
