/** The settings of an extraction that the recorder and the replay share. */
import picomatch from 'picomatch';

import { DEFAULT_SENTENCE_TIMEOUT } from '../coq/prover.js';
import type { ReplaySettings, RunSettings } from '../options/pipeline.js';
import type { RecorderSettings } from '../recorder/commands.js';

export function recorderSettingsOf({
  prover: { detail, sentenceTimeout, splitTactics = false },
  limits: { buildTimeout = Infinity, fileTimeout = Infinity },
}: Pick<RunSettings, 'prover' | 'limits'>): RecorderSettings {
  const usualTimeout = Math.min(DEFAULT_SENTENCE_TIMEOUT, buildTimeout, fileTimeout);
  return { detail, sentenceTimeout: sentenceTimeout ?? usualTimeout, splitTactics };
}

export function selectorOf({ files }: ReplaySettings): (file: string) => boolean {
  return files ? picomatch(files, { dot: true }) : () => true;
}
