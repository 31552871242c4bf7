import { setTimeout as sleep } from 'node:timers/promises';

import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';

import { openProject } from '../../src/index.js';
import { extractAll, rowsOf } from '../support/extraction.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';
import { killProvers, LOOP, processesOf, runningFor, VERSIONS } from '../support/sessions.js';
import { slowTest } from '../support/slow.js';

const { 'Tricky.v': tricky } = readFiles(fixture('sentences'));
const FILES = {
  _CoqProject: '-Q . Sentences',
  'Tricky.v': Buffer.from(tricky, 'latin1'),
  'Endings.v': readFiles(fixture('proofs'))['Endings.v'],
  'Latin1.v': Buffer.from(
    '\xef\xbb\xbf(* \xe9 *) Goal (* \xe9 *) True.\r\nexact I. Qed.',
    'latin1',
  ),
  'Main.v': `Definition two := 2.
Lemma both : forall n : nat, n + 0 = n /\\ two = 2.
Proof.
  split; [ now rewrite <- plus_n_O | ].
  reflexivity.
Qed.
Lemma again : 0 = 1. Abort.
Lemma again : exists n, n > 0 /\\ n < 3. Proof. exists 1. auto. Qed.`,
  'Bad.v': 'Lemma wrong : 1 = 2.\nProof. reflexivity. Qed.\nLemma later : True. auto. Qed.',
  'Blocked.v': 'Require Sentences.Bad.',
};

const conclusions = ({ goals }) => goals.focused.map(({ conclusion }) => conclusion);

describe.each(VERSIONS)('on Coq $coq', ({ coq: version, full, backend }) => {
  const source = writeFiles(FILES);
  let project, coq;
  beforeAll(async () => {
    project = await openProject(source, { coq: version, memory: 2 ** 30 });
  });
  afterAll(() => project.close());
  beforeEach(async () => {
    coq = await project.open('Main.v');
  });
  afterEach(() => coq.close());

  slowTest("stepping through each file gives the dataset's own rows", async () => {
    const { dataset } = await extractAll(source, { coq: version, prover: backend });
    const extras = { with: ['ast', 'terms', 'polish'] };
    expect(project.files).toEqual(['Bad.v', 'Endings.v', 'Latin1.v', 'Main.v', 'Tricky.v']);
    for (const file of project.files.slice(1)) {
      await using session = await project.open(file);
      for (const { text } of await session.sentences())
        expect(await session.execute(text)).toMatchObject({ ok: true });
      const { declarations, imports, ...tables } = await session.records(extras);
      expect([declarations, imports]).toEqual([[], []]);
      for (const [table, rows] of Object.entries(tables)) {
        const stored = (await rowsOf(table, { dataset, ...extras })).filter(
          (row) => row.file === file,
        );
        const unknown = table === 'proofs' ? { uses: null, axioms: null, term: null } : {};
        expect(rows).toEqual(stored.map((row) => ({ ...row, ...unknown })));
      }
    }
  });

  test('runs several sentences, and gives their goals and messages', async () => {
    expect(
      await coq.execute('(* γ *) Goal forall n : nat, n = n.\nintros n. idtac "hello". (* end *)'),
    ).toEqual({
      ok: true,
      state: coq.state,
      hash: expect.any(String),
      proofs: ['Sentences.Main.Unnamed_thm'],
      goals: {
        focused: [
          {
            id: expect.any(Number),
            hypotheses: [{ names: ['n'], type: 'nat', body: null }],
            conclusion: 'n = n',
          },
        ],
        background: [],
        shelved: [],
        given_up: [],
      },
      messages: [{ level: expect.any(String), text: 'hello' }],
      sentences: [
        { text: 'Goal forall n : nat, n = n.', kind: 'VernacDefinition', state: 1, assumes: false },
        { text: 'intros n.', kind: 'VernacExtend', state: 2, assumes: false },
        { text: 'idtac "hello".', kind: 'VernacExtend', state: 3, assumes: false },
      ],
    });
    expect(await coq.execute(' ')).toMatchObject({ ok: true, state: 3, sentences: [] });
  });

  test.each([
    [
      'an error',
      'split. (* γ *)\napply nothing.',
      { line: 2, start: 22, end: 29, message: /nothing was not found/ },
    ],
    [
      'a syntax error',
      'split. exact (1 2].',
      { line: 1, start: 17, end: 18, message: /^Syntax error/ },
    ],
    ['an unfinished sentence', 'split. auto', { line: 1, message: /^Syntax error/ }],
    ['a library that is not there', 'Require Nowhere.', { line: 1, message: /Nowhere/ }],
  ])('gives %s as a value, and stays where it was', async (_, text, { message, ...place }) => {
    const { ok, messages, ...before } = await coq.goTo('both');
    expect(await coq.execute(text)).toMatchObject({
      ok: false,
      error: { kind: 'coq', message: expect.stringMatching(message), ...place },
    });
    expect(await coq.position()).toEqual(before);
    expect(conclusions(await coq.execute('intros k.'))).toEqual(['k + 0 = k /\\ two = 2']);
  });

  test('goes to a proof by name, and to a line or an offset', async () => {
    expect(conclusions(await coq.goTo('Sentences.Main.again'))).toEqual([
      'exists n : nat, n > 0 /\\ n < 3',
    ]);
    expect(conclusions(await coq.goTo({ line: 5 }))).toEqual(['two = 2']);
    expect(await coq.goTo({ offset: 25 })).toMatchObject({ proofs: [], goals: null });
    expect((await coq.records()).sentences.map(({ text }) => text)).toEqual([
      'Definition two := 2.',
    ]);
    await expect(coq.goTo('other')).rejects.toThrow('Main.v has no proof called other.');
    await expect(coq.goTo({ line: 99 })).rejects.toMatchObject({ code: 'usage' });
  });

  test('goes to a proof that was renamed or is broken, but not past one that is broken', async () => {
    await using endings = await project.open('./Endings.v');
    expect(conclusions(await endings.goTo('renamed'))).toEqual(['2 = 2']);
    await using bad = await project.open('Bad.v');
    expect(await bad.goTo('later')).toMatchObject({
      ok: false,
      error: { line: 2, message: expect.stringContaining('Unable to unify') },
    });
    expect(conclusions(await bad.goTo('wrong'))).toEqual(['1 = 2']);
    await expect(project.open('Blocked.v')).rejects.toThrow('needs Bad.v, which failed');
  });

  test('rolls back by sentence and by proof', async () => {
    await coq.goTo({ line: 7 });
    expect(conclusions(await coq.back(2))).toEqual(['two = 2']);
    expect(await coq.execute('reflexivity. Qed. Check both.')).toMatchObject({ ok: true });
    expect(await coq.backProof()).toMatchObject({ goals: null });
    expect(await coq.query('Check both.')).toMatchObject({ ok: false });
    expect(await coq.query('Check two.')).toMatchObject({ ok: true });
    await expect(coq.back(2)).rejects.toMatchObject({ code: 'usage' });
    await expect(coq.backProof()).rejects.toMatchObject({ code: 'usage' });
  });

  test('returns to a state on another branch', async () => {
    await coq.goTo('again');
    const fork = await coq.execute('eexists; split.');
    const one = await coq.execute('apply (le_n 1).');
    await coq.restore(fork.state);
    const two = await coq.execute('apply (le_S 1 1 (le_n 1)).');
    expect([conclusions(one), conclusions(two)]).toEqual([['1 < 3'], ['2 < 3']]);

    await coq.restore(one.state);
    expect(conclusions(await coq.execute('unfold lt.'))).toEqual(['2 <= 3']);
    await coq.execute('auto. Qed.');
    const { proofs, steps } = await coq.records();
    expect(proofs.at(-1)).toMatchObject({
      status: 'qed',
      script: 'eexists; split.\napply (le_n 1).\nunfold lt.\nauto.\nQed.',
      premises: null,
    });
    expect(steps.at(-1).before.focused[0].conclusion).toBe('2 <= 3');
    await expect(coq.restore(999)).rejects.toMatchObject({ code: 'usage' });
  });

  test.each([
    ['Check n.', /^n\s+: nat$/],
    ['Print two.', /^two = 2/],
    ['Search (_ = _ + 0).', /^plus_n_O/],
    ['Locate two.', /^Constant Sentences\.Main\.two/],
  ])('answers %s and stays where it is', async (text, pattern) => {
    await coq.goTo('both');
    const { state } = await coq.execute('intros n.');
    const { messages } = await coq.query(text);
    expect(messages.map((message) => message.text).join('\n')).toMatch(pattern);
    expect(coq.state).toBe(state);
  });

  test('has terms, Polish notation and, on sertop, syntax trees', async () => {
    const { goals } = await coq.execute('Goal 1 + 1 = 2.', {
      with: ['terms', 'polish'],
      polish: { reverse: true },
    });
    expect(goals.focused).toMatchObject([{ polish: '1 1 + 2 =', term: { kind: 'app' } }]);
    expect(await coq.ast()).toEqual(
      backend === 'sertop' ? expect.stringContaining('VernacDefinition') : null,
    );
    expect(await coq.parse('- auto. Qed.')).toMatchObject({
      sentence: { text: '-', kind: 'VernacBullet' },
      rest: ' auto. Qed.',
    });
  });

  test.each([
    ['Opaque two. Definition three := 3. Goal True. auto. Qed.', true],
    ['Module Type T. Parameter quiet : False.', false],
    ['Unset Guard Checking.', false],
  ])('after %s the kernel trusts the same: %s', async (text, isSame) => {
    await coq.goTo({ line: 2 });
    const before = await coq.trust();
    expect(await coq.execute(text)).toMatchObject({ ok: true });
    expect((await coq.trust()) === before).toBe(isSame);
  });

  test('frees a state, and keeps those that were reached from it', async () => {
    const own = await coq.goTo({ line: 5 });
    const [first, second] = [await coq.execute('idtac.'), await coq.execute('idtac; idtac.')];
    expect(second.hash).toBe(own.hash);
    await expect(coq.free([second.state])).rejects.toThrow('is in state');
    await coq.free([first.state, own.state]);
    await expect(coq.restore(first.state)).rejects.toThrow('has no state');
    await coq.restore(own.state);
    await coq.restore(second.state);
    expect(await coq.execute('reflexivity. Qed.')).toMatchObject({ ok: true });
  });

  describe('goes on after', () => {
    let start;
    beforeEach(async () => {
      start = await coq.goTo({ line: 5 });
    });
    async function expectToGoOn() {
      expect(coq.state).toBe(start.state);
      expect(await coq.execute('reflexivity. Qed.')).toMatchObject({ ok: true, proofs: [] });
      await expect.poll(() => runningFor(source, full)).toEqual({ containers: 2, processes: 1 });
    }

    test('a looping tactic, with the same process', async () => {
      const before = await processesOf(source, full);
      expect(await coq.execute(`idtac. ${LOOP}`, { timeout: 0.5 })).toMatchObject({
        ok: false,
        error: { kind: 'timeout', start: 7 },
      });
      await expectToGoOn();
      expect(await processesOf(source, full)).toEqual(before);
    });

    test('a loop in the virtual machine', async () => {
      const spin =
        '(fix f (n : nat) : bool := match n with O => true | S m => andb (f m) (f m) end) 60';
      expect(await coq.query(`Eval vm_compute in ${spin}.`, { timeout: 0.5 })).toMatchObject({
        error: { kind: 'timeout' },
      });
      await expectToGoOn();
    });

    test('an aborted call, which throws the reason', async () => {
      const controller = new AbortController();
      const reason = new Error('mine');
      const looping = coq.execute(LOOP, { signal: controller.signal });
      await sleep(300);
      controller.abort(reason);
      await expect(looping).rejects.toBe(reason);
      await expect(coq.execute('idtac.', { signal: controller.signal })).rejects.toBe(reason);
      await expectToGoOn();
    });

    test('a crash in a call', async () => {
      const looping = coq.execute(LOOP);
      await sleep(300);
      await killProvers(source, full);
      expect(await looping).toMatchObject({ ok: false, error: { kind: 'crash' } });
      await expectToGoOn();
    });

    test('a crash between calls', async () => {
      await killProvers(source, full);
      await expect.poll(() => runningFor(source, full)).toMatchObject({ processes: 0 });
      await expectToGoOn();
    });

    test('running out of memory', async () => {
      const tree =
        'Inductive t := l | b (x y : t). Fixpoint grow n := match n with O => l | S m => b (grow m) (grow m) end.';
      expect(
        await coq.execute(`${tree} Definition big := Eval vm_compute in grow 40.`),
      ).toMatchObject({
        error: { kind: 'crash', message: expect.stringContaining('memory') },
      });
      await expectToGoOn();
    });
  });

  test('takes overlapping calls in turn', async () => {
    const results = await Promise.all(
      ['Goal True.', 'exact I.', 'Qed.'].map((text) => coq.execute(text)),
    );
    expect(results.map(({ ok, proofs }) => [ok, proofs.length])).toEqual([
      [true, 1],
      [true, 1],
      [true, 0],
    ]);
  });
});
