import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { beforeAll, expect, test } from 'vitest';

import { history, merge, repairsMine, repairsStats, verify } from '../../src/index.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { judgements } from '../support/judge.js';

/** `bound` is gone, so `limit` must change, and with it the proof in another file. `own` changes by choice. */
const filesWith = (pick) => ({
  _CoqProject: '-Q . P\nA.v\nB.v\n',
  'A.v': `${pick('Definition bound := 3.', '')}
Definition limit := ${pick('bound', '4')}.
Definition own := ${pick('true', 'false')}.
Lemma own_value : own = ${pick('true', 'false')}. Proof. reflexivity. Qed.
`,
  'B.v': `Require Import P.A.
Lemma enough : 3 <= limit. Proof. unfold limit. ${pick('', 'apply le_S. ')}apply le_n. Qed.
`,
});

const { folder } = repository(filesWith((old) => old));
const newer = filesWith((_, next) => next);
commit(folder, newer);
const dataset = freshPath('dataset');
const options = { dataset, detail: 'text' };
let mined, singles, groups;

beforeAll(async () => {
  await history(folder, { ...options, coq: '9.2' });
  mined = await repairsMine(options);
  singles = await rowsOf('repairs', { dataset, all: true, tag: ['one-command'] });
  groups = await rowsOf('repairs', { dataset, all: true, tag: ['group'] });
});

test('linked repairs are one more row, unless the commit compiles without them all', async () => {
  expect(mined).toMatchObject({ fails: 4, passes: 0, groups: 1 });
  const idOf = (name) => singles.find((each) => each.name === name).id;
  expect(groups).toMatchObject([
    {
      verdict: 'fails',
      members: [idOf('P.A.limit'), idOf('P.B.enough')],
      old_text: /^Definition limit := bound\.\n\nLemma enough/,
      error: { file: 'A.v', line: 2, message: /bound was not found/ },
      causes: [{ name: 'P.A.bound', new_name: null }],
      tags: expect.arrayContaining(['repair:several-files', 'repair:proof']),
    },
  ]);
  expect((await repairsStats({ dataset })).kinds.group.fails).toBe(1);
  expect(await verify({ dataset })).toMatchObject({ repairs: 5, damage: [] });
});

test('its one diff changes both files', () => {
  const texts = () => ['A.v', 'B.v'].map((file) => readFileSync(path.join(folder, file), 'utf8'));
  const patch = freshPath('patch');
  writeFileSync(patch, groups[0].break_diff);
  git(folder, 'apply', patch);
  expect(texts()).toMatchObject([/limit := bound[^]*own := false/, /unfold limit\. apply le_n/]);
  writeFileSync(patch, groups[0].repair_diff);
  git(folder, 'apply', patch);
  expect(texts()).toEqual([newer['A.v'], newer['B.v']]);
});

test('a group survives a merge, and needs no engine when it is mined again', async () => {
  const merged = freshPath('merged');
  expect(await merge([dataset], { dataset: merged })).toMatchObject({ repairs: 5 });
  const again = {
    ...options,
    dataset: merged,
    source: folder,
    host: `unix://${freshPath('none')}`,
  };
  expect(await repairsMine(again)).toMatchObject({ reused: 4, groups: 1, failures: [] });
  expect(await rowsOf('repairs', { dataset: merged, tag: ['group'] })).toEqual(groups);
});

test('`check` points from a group to its members', async () => {
  const attempt = { repair: groups[0].id, script: groups[0].new_text };
  expect(await judgements(folder, [attempt], { dataset })).toMatchObject([
    { tried: false, reason: /is a group/ },
  ]);
});
