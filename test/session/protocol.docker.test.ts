import { expect, test } from 'vitest';

import { coqtainer, python } from '../support/cli.js';
import { readFiles, writeFiles } from '../support/files.js';
import { LOOP, NOTHING, runningFor } from '../support/sessions.js';
import { describeVersions } from '../support/slow.js';

describeVersions({ inCi: '9.2' }, ({ coq, full }) => {
  const source = writeFiles(readFiles('examples/sorting'));

  async function converse(exchanges, ...flags) {
    const input = exchanges
      .map(([request]) => (typeof request === 'string' ? request : JSON.stringify(request)))
      .join('\r\n\n');
    const { stdout, exitCode } = await coqtainer(
      ['session', source, 'Insertion.v', '--coq', coq, ...flags],
      {
        input,
      },
    );
    const replies = stdout.split('\n').map((line) => JSON.parse(line));
    expect(replies).toMatchObject(exchanges.flatMap(([, reply]) => reply ?? []));
    expect([exitCode, await runningFor(source, full)]).toEqual([0, NOTHING]);
  }
  const refused = (kind, message) => ({
    ok: false,
    error: { kind, message: expect.stringContaining(message) },
  });

  test('answers each request with one line, in order, and goes on after a malformed one', async () => {
    const goal = (conclusion) => ({ ok: true, goals: { focused: [{ conclusion }] } });
    await converse([
      [
        { op: 'sentences', id: 'a' },
        {
          id: 'a',
          ok: true,
          sentences: expect.arrayContaining([expect.objectContaining({ index: 2, line: 3 })]),
        },
      ],
      [{ op: 'goto', to: 'sort_sorted' }, goal('sorted (sort l)')],
      ['{"op": "execute"', refused('request', 'JSON')],
      [
        { op: 'fly', id: 7 },
        { id: 7, ...refused('request', 'op') },
      ],
      [{ op: 'execute', txt: 'auto.' }, refused('request', 'txt')],
      ['[]', refused('request', 'expected object')],
      [{ op: 'restore', state: 999 }, refused('request', 'no state 999')],
      [{ op: 'execute', text: 'exact I.' }, refused('coq', 'has type "True"')],
      [{ op: 'execute', text: LOOP, timeout: 0.3 }, refused('timeout', '0.3 s')],
      [{ op: 'execute', text: 'unfold sort.' }, goal('sorted (fold_right insert [] l)')],
      [{ op: 'ast' }, { ok: true }],
      [{ op: 'back' }, goal('sorted (sort l)')],
      [
        { op: 'position', with: ['polish'], polish: { delimited: true } },
        { goals: { focused: [{ polish: 'sorted(sort(l))' }] } },
      ],
      [
        { op: 'query', text: 'Check l.' },
        { ok: true, messages: [{ text: 'l\n     : list nat' }] },
      ],
      [
        { op: 'parse', text: '{ auto. }' },
        { sentence: { text: '{' }, rest: ' auto. }' },
      ],
      [
        { op: 'try', texts: ['induction l.', 'exact I.'] },
        { results: [{ ok: true, hash: /^[0-9a-f]{16}$/ }, refused('coq', 'True')] },
      ],
      [{ op: 'check' }, { ok: true, verdict: 'failed', reason: /incomplete/ }],
      [{ op: 'check', script: 'Admitted.' }, { verdict: 'rejected' }],
      [
        { op: 'execute', text: 'induction l; simpl; auto using insert_sorted, sorted.' },
        { ok: true },
      ],
      [{ op: 'check' }, { verdict: 'proved', axioms: [] }],
      [{ op: 'free', states: [] }, { ok: true }],
      [{ op: 'execute', text: 'Qed. Goal True. idtac.' }, { ok: true }],
      [{ op: 'check', script: 'exact I.', lenient: true }, { verdict: 'proved' }],
      [{ op: 'back', count: 3 }, { goals: { focused: [] } }],
      [{ op: 'back_proof' }, { ok: true, goals: null }],
      [{ op: 'records' }, { proofs: [{ name: 'Sorting.Insertion.insert_sorted', status: 'qed' }] }],
      [{ op: 'close' }, { ok: true }],
      [{ op: 'position' }],
    ]);
  });

  test('gives no goals with --detail none', async () => {
    const request = { op: 'execute', text: 'Lemma t : True.' };
    await converse(
      [[request, { ok: true, goals: null, proofs: ['Sorting.Insertion.t'] }]],
      '--detail=none',
    );
  });

  test('lets an interrupt overtake the requests before it', async () => {
    await converse([
      [{ op: 'execute', text: `Goal True. ${LOOP}` }, refused('interrupted', 'interrupted')],
      [{ op: 'interrupt' }, { ok: true }],
      [
        { op: 'execute', text: 'Check 0.' },
        { ok: true, proofs: [] },
      ],
    ]);
  });

  test('the Python example finds a proof', async () => {
    const { stdout } = await python([
      'examples/search.py',
      source,
      'Insertion.v',
      'sort_sorted',
      '--coq',
      coq,
    ]);
    expect(stdout).toBe('induction l. constructor. apply insert_sorted. assumption. Qed.');
    expect(await runningFor(source, full)).toEqual(NOTHING);
  });
});
