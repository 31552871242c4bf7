import { existsSync } from 'node:fs';

import type { Dataset } from '../dataset/dataset.js';
import { connectEngine, type EngineOptions } from '../engine/connect.js';
import { CoqtainerError } from '../errors.js';
import type { Repository } from '../history/repository.js';
import { readLock } from '../image/lock.js';
import { planFor } from '../image/plan.js';
import { logFolderFor } from '../locations.js';
import { unreadProject } from '../project/project.js';
import { buildProject, type BuiltProject, type LimitOptions } from '../trace/built-project.js';
import type { CommitRun } from './pairs.js';

/** Builds a run's commit again, in exactly the run's environment. */
export async function rebuild(
  dataset: Dataset,
  repository: Repository,
  run: CommitRun,
  options: LimitOptions & EngineOptions,
): Promise<BuiltProject> {
  const lockFile = dataset.lockFile(run);
  if (!existsSync(lockFile)) {
    throw new CoqtainerError('bad-lock', `${lockFile} is missing.`, {
      hint: `Extract the commit ${run.commit} again.`,
    });
  }
  const lock = await readLock(lockFile);
  const { lack, ...fetched } = await repository.checkOut(run.commit);
  if (lack) throw lack;
  const { origin } = repository.identity;
  const project = unreadProject(fetched, { origin, name: run.project });
  const plan = { ...(await planFor(project, {}, lock)), build: lock.build };
  const { jobs, memory, buildTimeout, onProgress, signal } = options;
  const logFolder = logFolderFor(origin);
  return buildProject(await connectEngine(options), plan, {
    jobs,
    memory,
    buildTimeout,
    onProgress,
    signal,
    logFolder,
  });
}
