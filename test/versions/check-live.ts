/** A session and `check`, with only what every version of Coq accepts. */
import { beforeAll, expect, test } from 'vitest';

import { check, openProject } from '../../src/index.js';
import { extractAll } from '../support/extraction.js';
import { fixture, readFiles, writeFiles } from '../support/files.js';
import { LOOP } from '../support/sessions.js';

const FILES = {
  ...readFiles(fixture('proofs')),
  _CoqProject: '-Q . P',
  'Main.v': 'Lemma easy : forall n : nat, n + 0 = n. Admitted.\nLemma hard : False. Admitted.',
};

const ATTEMPTS = [
  ['easy', 'Proof. intros n. now rewrite <- plus_n_O. Qed.', 'proved'],
  ['easy', 'intros n. exact I. Qed.', 'failed'],
  ['easy', 'auto. Qed', 'failed'],
  ['hard', 'exact_no_check I. Qed.', 'failed'],
  ['hard', `${LOOP} Qed.`, 'timeout'],
  ['hard', 'admit. Qed.', 'rejected'],
  ['hard', 'Time Admitted.', 'rejected'],
  ['hard', 'Axiom cheat : False. exact cheat. Qed.', 'rejected'],
  ['hard', 'Abort. Lemma hard : True. exact I. Qed.', 'rejected'],
  ['easy', 'auto. Qed.', 'proved'],
];

export function checkLive(setup) {
  const source = writeFiles(FILES);
  let data, options;
  beforeAll(async () => {
    options = await setup.options();
    data = await extractAll(source, options);
  });

  test("a session gives the dataset's rows, and goes on after an error", async () => {
    await using project = await openProject(source, options);
    await using session = await project.open('Endings.v');
    for (const { text } of await session.sentences())
      expect(await session.execute(text)).toMatchObject({ ok: true });
    expect((await session.records()).steps).toEqual(
      data.steps.filter(({ file }) => file === 'Endings.v'),
    );

    await session.goTo('uses_premise');
    expect(await session.execute('idtac. (* γ *)\napply nothing.')).toMatchObject({
      ok: false,
      error: { line: 2, end: 29, message: expect.stringContaining('was not found') },
    });
    expect(await session.execute('idtac "hello".')).toMatchObject({
      messages: [{ text: 'hello' }],
    });
  });

  test('`check` tells proofs from what only looks like one', async () => {
    const own = data.proofs.filter(({ status }) => ['qed', 'defined'].includes(status));
    const attempts = ATTEMPTS.map(([name, script]) => ({ file: 'Main.v', name, script }));
    const verdicts = [];
    for await (const each of check(source, [...own, ...attempts], { ...options, timeout: 3 }))
      verdicts.push(each.verdict);
    expect(own).toHaveLength(10);
    expect(verdicts).toEqual([...own.map(() => 'proved'), ...ATTEMPTS.map((each) => each[2])]);
  });
}
