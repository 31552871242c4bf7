/** The outcome of a run that replayed nothing. */
import path from 'node:path';

import type { Dataset } from '../dataset/dataset.js';
import type { StoredFile } from '../dataset/stored.js';
import { LogFile } from '../files/log-file.js';
import { isImageFailure } from '../image/build-failure.js';
import { BuildAborted, CoqtainerError, isSystemError, messageOf } from '../model/errors.js';
import { type FixedReason, outcomeFor } from '../model/file-outcome.js';
import type { SourceTree } from '../project/tree.js';
import { storeFile } from './file-row.js';
import type { Outcome } from './run-row.js';

/** Rethrows an error that says nothing about the project, since that must not replace an earlier run. */
export function outcomeOfFailure(
  dataset: Dataset,
  tree: SourceTree,
  logFolder: string,
  error: unknown,
): Promise<Outcome> {
  if (isImageFailure(error) || error instanceof BuildAborted)
    return unbuilt(dataset, tree, logFolder, error);

  if (error instanceof CoqtainerError || isSystemError(error)) throw error;
  return outcomeWithout(
    dataset,
    tree,
    'extract-error',
    ourFault(error, logFolder),
    'internal-error',
  );
}

/** For a project that got no plan, no image or no finished build. */
export function unbuilt(
  dataset: Dataset,
  tree: SourceTree,
  logFolder: string,
  failure: CoqtainerError,
): Promise<Outcome> {
  const { message, output, hint, log } = failure;
  const words = [message, output ?? [], hint].flat().join('\n');
  if (!log) new LogFile(path.join(logFolder, 'error.log')).write(`${words}\n`);
  if (failure instanceof BuildAborted)
    return outcomeWithout(dataset, tree, 'build-error', failure, 'build-stopped');
  const reason = isImageFailure(failure) ? 'no-image' : 'no-plan';
  return outcomeWithout(dataset, tree, 'other-error', failure, reason);
}

async function outcomeWithout(
  dataset: Dataset,
  tree: SourceTree,
  status: Outcome['status'],
  failure: CoqtainerError,
  reason: FixedReason,
): Promise<Outcome> {
  const files: StoredFile[] = [];
  for (const file of tree.coqFiles) {
    const untouched = {
      file,
      path: null,
      library: '',
      call: null,
      dependencies: [],
      fingerprint: '',
    };
    const original = await tree.read(file).catch(() => undefined); // Its size may be the failure.
    files.push(await storeFile(dataset, { ...untouched, ...outcomeFor(reason) }, { original }));
  }
  return {
    status,
    failure,
    files,
    replayed: 0,
    reused: 0,
    limited: failure instanceof BuildAborted,
  };
}

function ourFault(cause: unknown, logFolder: string): CoqtainerError {
  const log = new LogFile(path.join(logFolder, 'error.log'));
  log.write(`${cause instanceof Error ? (cause.stack ?? '') : String(cause)}\n`);
  return new CoqtainerError(
    'replay-failed',
    `The run broke off: ${messageOf(cause).replace(/\s+/g, ' ')}`,
    {
      hint: 'This is a fault in coqtainer; please report it with the log. Finished files are kept for the next run.',
      log: log.path,
      cause,
    },
  );
}
