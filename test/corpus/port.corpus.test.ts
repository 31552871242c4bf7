import { expect, test } from 'vitest';

import { repairsPort } from '../../src/index.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { judgements } from '../support/judge.js';
import { download, PROJECTS } from './download.js';

const NEXT_IN_DEBIAN = { 8.16: '8.20', '8.20': '9.2' };

/** Its broken proofs, and the files that an error outside a proof ends. reglang needs MathComp, which Debian lacks for 9.2. */
const EXPECTED = {
  'record-update': [0, 0],
  libhyps: [0, 0],
  'aac-tactics': [0, 0],
  'simple-io': [0, 14],
  'ext-lib': [1, 0],
  'math-classes': [19, 13],
  flocq: [0, 33],
  stdpp: [0, 35],
  'stdpp-old': [0, 48],
};

test.for(PROJECTS.filter(({ name }) => name in EXPECTED))(
  'a port of $name gives tasks whose working scripts `check` refuses with the same error',
  async (project) => {
    const { name, coq } = project;
    const [source, dataset] = [await download(project), freshPath('dataset')];
    const options = { dataset, name, toolchain: 'debian', detail: 'text' };
    const ported = await repairsPort(source, { ...options, coq, to: NEXT_IN_DEBIAN[coq] });
    const { fails, unfinished } = ported;
    expect([fails, unfinished.length]).toEqual(EXPECTED[name]);

    const tasks = await rowsOf('repairs', { dataset });
    expect(tasks).toHaveLength(fails);
    const attempts = tasks.map(({ id, old_text }) => ({ repair: id, script: old_text }));
    const verdicts = tasks.length > 0 ? await judgements(source, attempts, options) : [];
    expect(verdicts).toMatchObject(
      tasks.map(({ error }) => ({ verdict: 'failed', error: { message: error.message } })),
    );
  },
);
