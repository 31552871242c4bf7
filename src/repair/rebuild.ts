import { existsSync } from 'node:fs';

import type { CommandContext } from '../dataset/context.js';
import type { Dataset } from '../dataset/dataset.js';
import type { RunId } from '../dataset/fields.js';
import type { StoredRun } from '../dataset/stored.js';
import { logFolderFor } from '../files/locations.js';
import type { Repository } from '../history/repository.js';
import { isImageFailure } from '../image/build-failure.js';
import { readLock } from '../image/lock.js';
import { planFor } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import type { LimitSettings } from '../options/pipeline.js';
import { projectWithoutOpamFiles } from '../project/project.js';
import type { FetchedSource } from '../project/source.js';
import { buildPlan } from '../resolve/build-plan.js';
import type { BuiltProject } from '../trace/built-project.js';
import type { CommitRun } from './pairs.js';

/** Builds a run's commit again, in exactly the run's environment. */
export async function rebuild(
  repository: Repository,
  run: CommitRun,
  limits: LimitSettings,
  context: CommandContext,
): Promise<BuiltProject> {
  const dataset = await context.dataset();
  const lockFile = dataset.lockFile(run);
  if (!existsSync(lockFile)) {
    throw new CoqtainerError('bad-lock', `${lockFile} is missing.`, {
      hint: `Extract the commit ${run.commit} again.`,
    });
  }
  const lock = await readLock(lockFile);
  const stored = await readRun(dataset, run);
  const fetched = await checkOutRun(repository, stored);
  const { origin } = repository.identity;
  const project = projectWithoutOpamFiles(fetched, { origin, name: run.project });
  const plan = await planFor(project, { toolchain: {}, build: {} }, context, lock);
  const built = await buildPlan(plan, limits, logFolderFor(origin), context);

  // If a file no longer compiles, we could not detect that a variant breaks it.
  const compiled = new Set(
    built.files.flatMap(({ file, call }) => (call?.outcome === 'compiled' ? file : [])),
  );
  const lost = stored.files.find(({ file, status }) => status === 'ok' && !compiled.has(file));
  if (!lost) return built;
  await built[Symbol.asyncDispose]();
  throw new CoqtainerError(
    'build-failed',
    `${lost.file} compiled when the commit was extracted, and does not now.`,
    {
      hint: `Raise --build-timeout or --memory, or see ${built.log.path}.`,
      log: built.log.path,
    },
  );
}

/** Checks out the run's commit, and throws unless its files are exactly those that the run had. */
export async function checkOutRun(
  repository: Repository,
  { run }: StoredRun,
): Promise<FetchedSource> {
  const { lack, ...fetched } = await repository.checkOut(run.commit ?? '');
  if (lack) throw lack;
  if (fetched.tree.digest() === run.environment.source) return fetched;
  throw new CoqtainerError(
    'bad-source',
    `${repository.identity.origin} has other files at ${run.commit ?? ''} than ${run.project} had.`,
    {
      hint: 'Name the same folder of the repository as `history` was given, or extract the commit again with `history`.',
    },
  );
}

/** Whether an error prevents rebuilding only this commit, so that the next can still be tried. */
export function affectsOnlyOneCommit(error: unknown): error is CoqtainerError {
  const codes = ['bad-lock', 'lock-mismatch', 'bad-source', 'build-failed'];
  return isImageFailure(error) || (error instanceof CoqtainerError && codes.includes(error.code));
}

export async function readRun(dataset: Dataset, id: RunId): Promise<StoredRun> {
  const stored = await dataset.findRun(id);
  if (stored) return stored;
  throw new CoqtainerError(
    'bad-dataset',
    `${dataset.folder} has no run of ${id.project} at ${id.commit ?? 'no commit'} with Coq ${id.coq}.`,
    {
      hint: 'Extract that commit again with `coqtainer history`.',
    },
  );
}
