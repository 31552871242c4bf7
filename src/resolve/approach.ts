/** One way to build a project, as what it adds to the user's request. */
import { z } from 'zod';

import type { PlanRequest } from '../image/plan.js';
import { TOOLCHAIN_KINDS } from '../model/vocabulary.js';

const asked = <T>(value: z.ZodType<T>) =>
  z.object({
    value,
    by: z.union([z.enum(['flag', 'search']), z.object({ manifest: z.string() })]),
  });

/** In these, `reason` is the evidence, as a clause. */
const inferredSchema = z.object({ package: z.string(), reason: z.string() });
export type InferredDependency = z.infer<typeof inferredSchema>;

const remedySchema = z.object({ flags: z.string(), reason: z.string() });
/** Arguments for the compiler, as shell words, that get a project past an error. */
export type Remedy = z.infer<typeof remedySchema>;

export const approachSchema = z.object({
  choice: z.object({
    coq: asked(z.string()).optional(),
    toolchain: asked(z.enum(TOOLCHAIN_KINDS)).optional(),
  }),
  /** Why this Coq, as a clause, unless it is the usual one. */
  reason: z.string().optional(),
  inferred: z.array(inferredSchema),
  remedies: z.array(remedySchema),
  /** Set if the build is generated: why the project's own is not used, as a clause. */
  whyGenerated: z.string().optional(),
  admitsBroken: z.boolean().optional(),
});
export type Approach = z.infer<typeof approachSchema>;

export const AS_REQUESTED: Approach = { choice: {}, inferred: [], remedies: [] };

export function requestFor({ toolchain, build }: PlanRequest, approach: Approach): PlanRequest {
  const { choice, inferred, remedies, whyGenerated } = approach;
  return {
    toolchain: { ...toolchain, ...choice },
    build,
    additions: {
      packages: inferred.map((each) => each.package),
      flags: remedies.map(({ flags }) => flags),
      isGenerated: whyGenerated !== undefined,
    },
  };
}

/** Tells the user what was changed, as sentences for a run's warnings. */
export function describeChanges({ inferred, remedies, whyGenerated }: Approach): string[] {
  return [
    ...inferred.map((each) => `${each.package} is installed, because ${each.reason}.`),
    ...(whyGenerated === undefined ? [] : [`The build is generated, because ${whyGenerated}.`]),
    ...remedies.map(({ flags, reason }) => `coqc also gets ${flags}, because ${reason}.`),
  ];
}
