import { readFileSync } from 'node:fs';

import { check, parseAttempts } from '../../src/index.js';
import { fixture } from './files.js';
import { collect } from './sample-dataset.js';

export const judgements = (source, attempts, options) => collect(check(source, attempts, options));

/** The attempts that come with a project in `fixtures/judge`. */
export const attemptsOf = (name) =>
  parseAttempts(readFileSync(fixture(`judge/${name}/attempts.jsonl`)));

export const jsonLinesOf = (values) => values.map((each) => `${JSON.stringify(each)}\n`).join('');
