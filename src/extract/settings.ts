/** What the options of an extraction come to, for the recorder and the replay alike. */
import picomatch from 'picomatch';

import { DEFAULT_SENTENCE_TIMEOUT } from '../coq/prover.js';
import type { ReplaySettings, RunSettings } from '../options/pipeline.js';

/** In seconds. */
export function sentenceTimeoutOf({
  prover,
  limits,
}: Pick<RunSettings, 'prover' | 'limits'>): number {
  const { buildTimeout = Infinity, fileTimeout = Infinity } = limits;
  return prover.sentenceTimeout ?? Math.min(DEFAULT_SENTENCE_TIMEOUT, buildTimeout, fileTimeout);
}

export function selectorOf({ files }: ReplaySettings): (file: string) => boolean {
  return files ? picomatch(files, { dot: true }) : () => true;
}
