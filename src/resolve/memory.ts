/** Keeps the winner of a search, so that the next command on the same files need not search again. */
import { readFile } from 'node:fs/promises';

import { z } from 'zod';

import { writeAtomically } from '../files/atomic-write.js';
import { statePath } from '../files/locations.js';
import { asInstalled } from '../image/plan.js';
import { valuesOf } from '../image/request.js';
import { listToolchains } from '../image/toolchains.js';
import { hashInputs } from '../text/hash.js';
import { approachSchema } from './approach.js';
import { attemptSchema } from './attempt.js';
import type { SearchTarget } from './builder.js';

/** Raise this when a search could now do better, so that older winners are not used. */
const SEARCH_REVISION = 2;

const winnerSchema = z.object({
  approach: approachSchema,
  compiled: z.int(),
  attempts: z.array(attemptSchema),
});
export type Winner = z.infer<typeof winnerSchema>;

type Searched = Pick<SearchTarget, 'project' | 'request'>;

/** Undefined also if the record is damaged, which costs only a search. */
export function recallWinner(target: Searched): Promise<Winner | undefined> {
  return readFile(fileFor(target), 'utf8')
    .then((text) => winnerSchema.parse(JSON.parse(text)))
    .catch(() => undefined);
}

export function rememberWinner(
  target: Searched,
  { approach, compiled, attempts }: Winner,
): Promise<void> {
  return writeAtomically(fileFor(target), JSON.stringify({ approach, compiled, attempts }));
}

/** Named for all that decides a search, so that remembering never changes a result. */
function fileFor({ project, request }: Searched): string {
  const { build, depends, admitBroken = false } = request.build;
  const key = hashInputs([
    SEARCH_REVISION,
    listToolchains(),
    project.tree.digest(),
    project.commit?.date,
    project.packages.map(({ name }) => name),
    project.manifest?.fieldsAt(),
    project.dependencies?.map(asInstalled).map(({ digest, settings }) => [digest, settings]),
    valuesOf(request.toolchain),
    [build, depends, admitBroken],
  ]);
  return statePath('searches', `${key}.json`);
}
