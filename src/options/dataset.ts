/** The options of the commands that read a dataset. */
import { z } from 'zod';

import { PARTS } from '../model/parts.js';
import { type Extra, EXTRAS, SCOPES } from '../model/vocabulary.js';
import { choice, list, location, type Option, text, toggle, version } from './option.js';
import { datasetOptions } from './pipeline.js';

export const runFilterOptions = {
  project: text({ description: 'Only runs of this project', placeholder: 'PROJECT' }),
  commit: text({
    description: 'Only runs of the commit with this id prefix, or "none" for runs without one',
    placeholder: 'ID',
  }),
  coq: version({ description: 'Only runs with this Coq version' }),
};

export const DATASET_QUERY_OPTIONS = { dataset: datasetOptions, filter: runFilterOptions };

export const repairFilterOptions = {
  tag: list({
    description: 'Only the repairs with this tag; * matches any text',
    placeholder: 'TAG',
  }),
  without: list({ description: 'Leave out the repairs with this tag', placeholder: 'TAG' }),
  all: toggle({ description: 'Include the repairs whose broken state does not fail' }),
};

const splitOptions = {
  split: choice(PARTS, { description: 'Only the rows in this part of the benchmark' }),
  benchmark: location({
    description: "The benchmark's folder (default: the current one)",
    placeholder: 'DIR',
  }),
};

const extras: Option<Extra[]> = {
  kind: 'list',
  schema: z.array(z.enum(EXTRAS)),
  description: 'Include these large fields',
  choices: EXTRAS,
  separator: ',',
};

export const ROW_OPTIONS = {
  ...DATASET_QUERY_OPTIONS,
  split: splitOptions,
  rows: {
    distinct: toggle({ description: 'Leave out the copies of a proof that later commits repeat' }),
    scope: choice(SCOPES, {
      description:
        "For declarations: the project's, also what its rows name, or all that it loads (default: used)",
    }),
  },
  repairs: repairFilterOptions,
  fields: { with: extras },
};
