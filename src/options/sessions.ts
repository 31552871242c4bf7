/** The options of the commands that run Coq interactively. */

import { DETAILS } from '../model/vocabulary.js';
import { choice, counts, list, seconds, toggle, version, withDefault, without } from './option.js';
import type { GroupSettings, SettingsOf } from './parse.js';
import {
  BUILD_OPTIONS,
  datasetOptions,
  proverOptions,
  runtimeOptions,
  toolchainOptions,
} from './pipeline.js';

const sessionOptions = {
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

const attemptOptions = {
  timeout: withDefault(seconds({ description: 'The time limit for each attempt' }), 60),
  sentenceTimeout: seconds({ description: 'The time limit for each sentence of an attempt' }),
};
export type AttemptLimits = GroupSettings<typeof attemptOptions>;

const ruleOptions = {
  axioms: {
    ...list({
      description:
        'The axioms that a proof may rest on (default: any, and library for standalone problems)',
      placeholder: 'any|library|own|none|NAME,...',
    }),
    separator: ',' as const,
  },
  lenient: toggle({ description: 'Take a script as models write it, such as in a Markdown fence' }),
};

export const JUDGING_OPTIONS = { attempt: attemptOptions, rules: ruleOptions };

export const CHECK_OPTIONS = {
  ...BUILD_OPTIONS,
  prover: { prover: proverOptions.prover },
  ...JUDGING_OPTIONS,
  dataset: datasetOptions,
};
export type CheckSettings = SettingsOf<typeof CHECK_OPTIONS>;

export const SCORE_OPTIONS = {
  score: {
    k: withDefault(
      counts({ description: 'The values of k for pass@k', placeholder: 'K,...' }),
      [1],
    ),
  },
};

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
