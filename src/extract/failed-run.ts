/** The outcome of a run that replayed nothing. */
import path from 'node:path';

import type { Dataset } from '../dataset/dataset.js';
import type { StoredFile } from '../dataset/stored.js';
import { CoqtainerError, engineFailure, hasErrno, isEngineFault, messageOf } from '../errors.js';
import { LogFile } from '../log-file.js';
import type { SourceTree } from '../project/tree.js';
import { storeFile } from './file-row.js';
import type { Outcome } from './run-row.js';

export const NO_IMAGE = 'no image could be made for the project';

export function isImageFailure(error: unknown): error is CoqtainerError {
  return (
    error instanceof CoqtainerError && ['missing-dependency', 'image-failed'].includes(error.code)
  );
}

/** It throws what says nothing about the project, which must not replace an earlier run. */
export function outcomeOfFailure(
  dataset: Dataset,
  tree: SourceTree,
  logFolder: string,
  error: unknown,
): Promise<Outcome> {
  if (isImageFailure(error)) return unbuilt(dataset, tree, logFolder, error, NO_IMAGE);
  if (isEngineFault(error)) throw engineFailure('extracting', error);
  if (error instanceof CoqtainerError || hasErrno(error, 'ENOSPC', 'EACCES')) throw error;
  return outcomeWithout(
    dataset,
    tree,
    'extract-error',
    ourFault(error, logFolder),
    'the run broke off',
  );
}

/** For a project that got no environment. `reason` goes to each of its files. */
export function unbuilt(
  dataset: Dataset,
  tree: SourceTree,
  logFolder: string,
  failure: CoqtainerError,
  reason: string,
): Promise<Outcome> {
  if (!failure.log)
    new LogFile(path.join(logFolder, 'error.log')).write(`${failure.message}\n${failure.hint}\n`);
  return outcomeWithout(dataset, tree, 'other-error', failure, reason);
}

async function outcomeWithout(
  dataset: Dataset,
  tree: SourceTree,
  status: Outcome['status'],
  failure: CoqtainerError,
  reason: string,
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
    const original = await tree.read(file);
    files.push(
      await storeFile(dataset, { ...untouched, status: 'not-built', reason }, { original }),
    );
  }
  return { status, failure, files, replayed: 0, reused: 0 };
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
