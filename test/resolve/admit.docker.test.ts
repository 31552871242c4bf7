import { beforeAll, expect, test } from 'vitest';

import { check, openProject } from '../../src/index.js';
import { extractAll } from '../support/extraction.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';
import { LOOP } from '../support/sessions.js';
import { describeVersions, slowTest } from '../support/slow.js';

const FILES = {
  ...readFiles(fixture('wild/one-broken')),
  _CoqProject: '-Q . W\nA.v\nB.v\nSections.v\nKinds.v\nStatement.v',
  'Sections.v': `Require Import W.A.
Section S.
  Variable n : nat.
  Hypothesis zero : n = 0.
  Lemma needs_it : n + n = 0. Proof. pose proof before. no_such_tactic. Qed.
  Lemma said_so : n = n. Proof using n. exact I. Qed.
End S.
Check (needs_it : forall n, n = 0 -> n + n = 0).
Check (said_so : forall n : nat, n = n).`,
  'Kinds.v': `Require W.Sections.
Lemma unparsable : True. Proof. (* γ Qed. *) exact (I. Qed.
Lemma unfinished : True /\\ True. split. exact I. Qed.
Lemma dropped : False. exact I. Abort.
Lemma at_once : False. exact I. Qed.
Lemma last : True. Proof. exact unparsable. Qed.`,
  'Statement.v':
    'Lemma a : False. exact I. Qed.\nLemma b : True. exact I. Qed.\nLemma c : nonsense. Admitted.',
};

describeVersions({ inCi: '9.2' }, ({ coq }) => {
  const source = writeFiles(FILES);
  const options = { coq, admitBroken: true };
  let data;
  beforeAll(async () => void (data = await extractAll(source, options)));

  test('a file with a broken proof is partial, and those that require it are built', () => {
    expect(data.statuses).toEqual({
      'A.v': 'partial',
      'B.v': 'ok',
      'Kinds.v': 'partial',
      'Sections.v': 'partial',
      'Statement.v': 'failed',
    });
    expect(data.result.status).toBe('partial');
    expect(data.file('A.v')).toMatchObject({
      reason_code: 'proofs-admitted',
      error: { line: 4 },
      edited: false,
      warnings: [],
    });
  });

  test("the broken proof has Coq's error and goals, and later proofs are whole", () => {
    expect(data.proof('broken')).toMatchObject({
      status: 'failed',
      script: 'Proof. reflexivity. Qed.',
      error: { message: /Unable to unify/, line: 4 },
      goals: { focused: [{ conclusion: 'n + 0 = n' }] },
    });
    expect(data.proof('after')).toMatchObject({
      status: 'qed',
      premises: ['W.A.broken'],
      error: null,
      goals: null,
    });
  });

  test('any kind of failure in a proof is passed, but not one in a statement', () => {
    const statuses = data.proofs
      .filter(({ file }) => /Kinds|Statement/.test(file))
      .map(({ status }) => status);
    expect(statuses.join(' ')).toBe('failed failed failed failed qed failed qed');
    expect(data.file('Statement.v').error).toMatchObject({ line: 3, message: /nonsense/ });
  });

  test('offsets and names are those of the source as it is saved', () => {
    for (const { file, start, end, text } of data.sentences)
      expect(Buffer.from(FILES[file]).toString('utf8', start, end)).toBe(text);
    expect(data.proof('last').premises).toEqual(['W.Kinds.unparsable']);
    expect(data.proof('needs_it').premises).toEqual(['W.A.before']);
  });

  test('a session and the judge get past the broken proofs too', async () => {
    await using project = await openProject(source, options);
    await using session = await project.open('Kinds.v');
    expect(await session.goTo('last')).toMatchObject({ ok: true, proofs: ['W.Kinds.last'] });
    const { proofs } = await session.records();
    expect(proofs.map(({ script }) => script).slice(0, 4)).toEqual(
      data.proofs
        .filter(({ file }) => file === 'Kinds.v')
        .slice(0, 4)
        .map(({ script }) => script),
    );

    const attempts = [
      { file: 'A.v', name: 'broken', script: 'now rewrite <- plus_n_O. Qed.' },
      { file: 'A.v', name: 'after', script: 'now rewrite !broken. Qed.' },
    ];
    const verdicts = [];
    for await (const { verdict } of check(source, attempts, options)) verdicts.push(verdict);
    expect(verdicts).toEqual(['proved', 'proved']);
  });

  test('without the flag nothing of this is left, and the flag is suggested', async () => {
    const { statuses, result } = await extractAll(source, { coq, dataset: data.dataset });
    expect(statuses).toMatchObject({ 'A.v': 'failed', 'B.v': 'blocked' });
    expect(result.failure.hint).toContain('--admit-broken');
  });
});

test('wild/one-broken, with no other hint', async () => {
  const { statuses, proof } = await extractAll(fixture('wild/one-broken'), {
    coq: undefined,
    toolchain: 'debian',
    admitBroken: true,
  });
  expect(statuses).toEqual({ 'A.v': 'partial', 'B.v': 'ok' });
  expect(['broken', 'after'].map((name) => proof(name).status)).toEqual(['failed', 'qed']);
});

slowTest('under dune, a proof that never ends is admitted too', async () => {
  const source = writeFiles({
    'dune-project': '(lang dune 3.8)\n(using coq 0.8)',
    dune: '(coq.theory (name W))',
    'A.v': `Lemma endless : True. Proof. ${LOOP} Qed.`,
    'B.v': 'Require W.A. Check W.A.endless.',
  });
  const { statuses, proof } = await extractAll(source, {
    admitBroken: true,
    fileTimeout: 4,
    search: false,
  });
  expect(statuses).toEqual({ 'A.v': 'partial', 'B.v': 'ok' });
  expect(proof('endless')).toMatchObject({ status: 'failed', error: { message: /^The prover/ } });
});
