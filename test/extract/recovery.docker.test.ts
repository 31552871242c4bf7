/** The fixture's plugin kills, stalls and upsets the real provers, but leaves coqc alone. */
import { beforeAll, describe, expect, test } from 'vitest';

import { expectSpansOfCoqc } from '../support/coqc-time.js';
import { extractAll } from '../support/extraction.js';
import { fixture } from '../support/files.js';

const source = fixture('saboteur');
describe.each(['sertop', 'coqidetop'])('on %s', (prover) => {
  const options = { coq: '8.20', prover, sentenceTimeout: 5 };

  let data;
  beforeAll(async () => {
    data = await extractAll(source, options);
  });

  const hasGoals = (proof) => data.stepsOf(proof).map(({ after }) => after !== null);

  test('loses no file, sentence or proof', async () => {
    expect(data.result.status).toBe('ok');
    await expectSpansOfCoqc(data, source, options);
    expect(data.proofs.map(({ status }) => status)).toEqual(Array(9).fill('qed'));
  });

  test('resumes after the proof in which the prover crashes, and after a command that it refuses', () => {
    expect(data.file('Crash.v').warnings).toEqual([
      'Line 3: no goals or messages up to the end of the proof, because the prover crashed with SIGSEGV',
      'Line 7: this sentence was not run, because Coq said: Not here.',
      'After line 7: no goals or messages, because what was skipped may have changed them',
    ]);
    expect(hasGoals('Crash.crashes')).toEqual([true, true, false, false]);
    expect(hasGoals('Crash.last')).toEqual([true, true]);
    expect(hasGoals('Crash.doubtful')).toEqual([false, false]);
    expect(data.proof('Crash.last').premises).toEqual(['Saboteur.Crash.crashes']);
  });

  test('resumes after a sentence that takes too long', () => {
    expect(data.file('Hang.v').warnings).toEqual([
      expect.stringMatching(/^Line 2: .*more than 5 s \(--sentence-timeout\)/),
    ]);
    expect(hasGoals('Hang.last')).toEqual([true, true]);
  });

  test('loses only the goals that cannot be printed', () => {
    expect(data.file('Printing.v').warnings).toEqual([
      'Line 4: no goals, because the prover crashed with SIGSEGV',
      'Line 5: no goals, because Coq said: Stack overflow.',
    ]);
    expect(hasGoals('Printing.crashes')).toEqual([true, false, true, true]);
    expect(hasGoals('Printing.overflows')).toEqual([true, false, true, true]);
  });

  test('loses nothing to a death that does not recur, but tells of it', () => {
    expect(data.file('Once.v').warnings).toEqual([expect.stringContaining('was killed')]);
    expect(hasGoals('whole')).toEqual([true, true, true]);
  });

  test('makes a message of plain text in the protocol stream', () => {
    expect(data.sentence('Sabotage "print".').messages).toEqual([
      { level: 'notice', text: 'plain (<text' },
    ]);
  });

  test('caches what a crash costs, but not what a limit costs', async () => {
    const { events } = await extractAll(source, { ...options, dataset: data.dataset });
    const replayed = events.map(({ text }) => text).filter((text) => text.startsWith('Replaying'));
    expect(replayed.sort()).toEqual(['Replaying Hang.v', 'Replaying Once.v']);
  });
});
