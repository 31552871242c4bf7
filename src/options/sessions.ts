/** The options of the commands that run Coq interactively. */

import { DETAILS } from '../model/vocabulary.js';
import { choice, list, seconds, version, withDefault, without } from './option.js';
import type { GroupSettings, SettingsOf } from './parse.js';
import {
  BUILD_OPTIONS,
  datasetOptions,
  proverOptions,
  runtimeOptions,
  toolchainOptions,
} from './pipeline.js';

export const sessionOptions = {
  detail: withDefault(
    choice([...DETAILS, 'none'], {
      description: '"text" leaves out syntax trees and terms, and "none" goals too',
    }),
    'full',
  ),
  prover: proverOptions.prover,
  sentenceTimeout: seconds({
    description: 'The timeout for requests that do not set one (default: ten minutes)',
  }),
};
export type SessionSettings = GroupSettings<typeof sessionOptions>;

export const SESSION_OPTIONS = { ...BUILD_OPTIONS, session: sessionOptions };

export const attemptOptions = {
  timeout: withDefault(seconds({ description: 'The time limit for each attempt' }), 60),
  sentenceTimeout: seconds({ description: 'The time limit for each sentence of an attempt' }),
};
export type AttemptLimits = GroupSettings<typeof attemptOptions>;

export const CHECK_OPTIONS = {
  ...BUILD_OPTIONS,
  prover: { prover: proverOptions.prover },
  attempt: attemptOptions,
  dataset: datasetOptions,
};
export type CheckSettings = SettingsOf<typeof CHECK_OPTIONS>;

export const ELABORATE_OPTIONS = {
  toolchain: {
    ...without(toolchainOptions, 'ocaml', 'opamRepos'),
    coq: version({ description: 'The Coq version that elaborates the term (default: the newest)' }),
  },
  term: {
    prelude: list({
      description: 'A sentence to run before the term, such as a Require',
      placeholder: 'SENTENCE',
    }),
    prover: proverOptions.prover,
  },
  runtime: runtimeOptions,
};
