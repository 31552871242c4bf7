/** A run, as the page shows it. */
import { open } from 'node:fs/promises';
import path from 'node:path';

import { type Dataset, runName } from '../dataset/dataset.js';
import { namesIn } from '../dataset/json-files.js';
import { reportRun } from '../dataset/status.js';
import type { StoredRun } from '../dataset/stored.js';
import { decode } from '../text/encoding.js';
import type { Resources, RunData, RunSummary } from './data.js';

const LOG_BYTES = 256 * 1024;

export async function summaryOf(dataset: Dataset, stored: StoredRun): Promise<RunSummary> {
  const { project, commit, coq, status, files, sentences, proofs } = stored.run;
  const { diagnosis } = status === 'ok' ? { diagnosis: null } : await reportRun(dataset, stored);
  return {
    ...{ project, commit, coq, status, files, sentences, proofs },
    key: runName(stored.run),
    subject: stored.run.commit_message?.split('\n')[0] ?? null,
    failure: diagnosis && {
      file: diagnosis.file,
      line: diagnosis.line,
      message: diagnosis.message,
    },
    log: diagnosis?.log ? path.basename(diagnosis.log) : null,
  };
}

export async function runDataOf(dataset: Dataset, { run, files }: StoredRun): Promise<RunData> {
  return {
    run,
    // Contents are identified by hash, so that commits share the files that they have in common.
    files: files.map(({ objects: { source, records, axioms, terms }, ...file }) => ({
      ...file,
      content: source && [source, records ?? [], axioms ?? []].flat().join('+'),
      terms,
    })),
    logs: await namesIn(dataset.logFolder(run)),
  };
}

/** The end of a log, which is where a failure shows. */
export async function logTail(file: string): Promise<Resources['log']> {
  await using handle = await open(file);
  const { size } = await handle.stat();
  const skipped = Math.max(0, size - LOG_BYTES);
  const { buffer } = await handle.read(Buffer.alloc(size - skipped), { position: skipped });
  const start = skipped > 0 ? buffer.subarray(0, -1).indexOf('\n') + 1 : 0;
  return { text: decode(buffer.subarray(start)), skipped: skipped + start };
}
