import { beforeAll, describe, expect, test } from 'vitest';

import { groupBy } from '../../src/collections/group.js';
import { check, extract, readRows } from '../../src/index.js';
import { codeOnly } from '../../src/project/comments.js';
import { freshPath } from '../support/files.js';
import { rebuiltAttempts, unjoinedNames } from '../support/premises.js';
import { expectAxiomsOfCoq } from '../support/print-assumptions.js';
import { collect } from '../support/sample-dataset.js';
import { download, PROJECTS } from './download.js';
import { drawn } from './sample.js';

const SAMPLE_SIZE = 200;
/** A dataset that is named here is kept, and a second run takes its files from the cache. */
const dataset = process.env.DATASET ?? freshPath('dataset');
const optionsOf = ({ name, coq }) => ({ name, coq, toolchain: 'debian', dataset });

const isFinished = ({ status }) => status === 'qed' || status === 'defined';

/** By the text alone: a `;` that is in no bracket and in no `match`. */
function hasTopLevelSemicolon(tactic) {
  let depth = 0;
  for (const [token] of codeOnly(tactic).matchAll(
    /[;()[\]{}]|(?<![\w'])(?:(?:lazy|multi)?match|end)(?![\w'])/g,
  )) {
    if (token === ';' && depth === 0) return true;
    if (token !== ';') depth += /^([)\]}]|end)$/.test(token) ? -1 : 1;
  }
  return false;
}

beforeAll(async () => {
  for (const project of PROJECTS) {
    const result = await extract(await download(project), {
      ...optionsOf(project),
      splitTactics: true,
      detail: 'text',
    });
    expect(result.status, project.name).toBe('ok');
    expect(result.notes.filter(({ status }) => status !== 'not-built')).toEqual([]);
  }
}, 7_200_000);

test.for(PROJECTS)('every premise and use of $name has a declaration', async ({ name }) => {
  const { named, unjoined } = await unjoinedNames({ dataset, project: name });
  console.log(`${name}: ${named} names`);
  expect(unjoined).toEqual([]);
});

test.for(PROJECTS.filter(({ name }) => ['stdpp', 'reglang', 'flocq'].includes(name)))(
  'the axioms of $name are those of Print Assumptions',
  async (project) => {
    const query = { dataset, project: project.name };
    const declarations = await collect(readRows('declarations', { ...query, scope: 'project' }));
    const nameable = new Set(
      declarations.filter((each) => each.visible_until === null).map(({ name }) => name),
    );
    const proofs = (await collect(readRows('proofs', query))).filter(isFinished);
    expect(proofs.filter(({ uses, axioms }) => !uses || !axioms)).toEqual([]);

    const sample = drawn(
      proofs.filter(({ name }) => nameable.has(name)),
      SAMPLE_SIZE,
    );
    console.log(
      `${project.name}: ${sample.filter(({ axioms }) => axioms.length > 0).length} of ${sample.length} have axioms`,
    );
    expect(sample).toHaveLength(SAMPLE_SIZE);
    await expectAxiomsOfCoq(sample, await download(project), optionsOf(project));
  },
);

describe('substeps', () => {
  const substeps = [];
  beforeAll(async () => {
    for await (const { before, after, ...row } of readRows('substeps', { dataset }))
      substeps.push(row);
  });

  test('at least 90% of the sentences with a top-level ; are split', async () => {
    const placeOf = ({ project, file, sentence }) => `${project} ${file} ${sentence}`;
    const split = new Set(substeps.filter(({ selector }) => selector !== null).map(placeOf));
    const counts = {};
    for await (const step of readRows('steps', { dataset })) {
      if (step.role !== 'tactic' || !hasTopLevelSemicolon(step.tactic)) continue;
      for (const key of [step.project, 'all']) {
        counts[key] ??= { sentences: 0, split: 0 };
        counts[key].sentences++;
        counts[key].split += Number(split.has(placeOf(step)));
      }
    }
    console.log(JSON.stringify(counts));
    expect(counts.all.split / counts.all.sentences).toBeGreaterThanOrEqual(0.9);
  });

  test('a script that is rebuilt from them is proved', async () => {
    const nameOf = ({ project, file, name, proof = name }) => `${project} ${file} ${proof}`;
    const withParts = new Set(substeps.filter(({ selector }) => selector !== null).map(nameOf));
    const proofs = (await collect(readRows('proofs', { dataset }))).filter(
      (proof) => isFinished(proof) && withParts.has(nameOf(proof)),
    );

    const verdicts = [];
    for (const [name, own] of groupBy(drawn(proofs, SAMPLE_SIZE), ({ project }) => project)) {
      const project = PROJECTS.find((each) => each.name === name);
      const attempts = rebuiltAttempts(
        own,
        substeps.filter((row) => row.project === name),
      );
      for await (const judged of check(await download(project), attempts, optionsOf(project)))
        verdicts.push(judged.verdict === 'proved' ? 'proved' : `${judged.name}: ${judged.reason}`);
    }
    expect(verdicts).toEqual(Array(SAMPLE_SIZE).fill('proved'));
  });
});
