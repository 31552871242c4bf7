/** Debian has no sertop for these versions, so their real replies are played back. */
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';

import { beforeAll, describe, expect, test } from 'vitest';

import { startSertop } from '../../../src/coq/sertop/sertop.js';
import { replayFile } from '../../../src/extract/replay.js';
import { SourceText } from '../../../src/model/source-text.js';
import { polish } from '../../../src/term/polish/polish.js';
import { fixture } from '../../support/files.js';

const source = new SourceText(readFileSync(fixture('recordings/Sample.v')));

/** A sertop that answers each request as the real one did, and ends at one that it never got. */
function playBack(name) {
  const exchanges = readFileSync(fixture(`recordings/${name}.txt`), 'utf8')
    .split(/^> /m)
    .slice(1)
    .map((each) => each.trimEnd().split('\n< '));
  const [stdin, stdout] = [new PassThrough(), new PassThrough()];
  let stderrTail = '';
  createInterface({ input: stdin })
    .on('line', (request) => {
      const at = exchanges.findIndex(([recorded]) => recorded === request);
      if (at < 0) stderrTail ||= `Run scripts/record-sertop.js again, for ${request}`;
      if (stderrTail) stdout.end();
      else stdout.write(`${exchanges.splice(at, 1)[0].slice(1).join('\0')}\0`);
    })
    .on('close', () => stdout.end());
  return {
    stdin,
    stdout,
    exit: async () => ({ code: 1, stderrTail }),
    kill: async () => undefined,
  };
}

describe.each([
  [809, false],
  [810, true],
  [812, false],
  [813, true],
  [816, true],
  [816, false],
  [819, false],
])('sertop %i, with the probe: %s', (series, hasProbe) => {
  let replay;
  beforeAll(async () => {
    const spawn = async () => playBack(`sertop-${series}${hasProbe ? '' : '-unaided'}`);
    const call = { cwd: '/tmp', args: ['-Q', '.', 'P', 'Sample.v'], env: {} };
    const options = {
      installation: { series, hasProbe },
      library: 'P.Sample',
      asts: true,
      timeout: 60,
    };
    replay = await replayFile({
      source,
      compiled: false,
      terms: true,
      startProver: () => startSertop({ spawn }, call, options),
      namesToLocate: ({ start }) => (start > 200 ? ['M.flip'] : []),
    });
  });
  const sentence = (text) => replay.sentences.find((each) => source.textOf(each) === text);

  test('runs up to the error', () => {
    expect(replay).toMatchObject({
      warnings: [],
      error: { line: 8, message: expect.stringMatching(/^The term "I" has type "True"/) },
    });
    expect(replay.sentences.map(({ syntax }) => syntax.kind.slice('Vernac'.length)).join(' ')).toBe(
      'DefineModule BeginSection Inductive StartTheoremProof Proof Extend Extend Subproof Extend Extend EndSubproof EndProof EndSegment EndSegment CheckMayEval Definition',
    );
  });

  test('has trees, messages and full names', () => {
    expect(sentence('Module M.').syntax.ast).toContain('((v (Id M)) (loc (((bp 7) (ep 8)))))');
    expect(sentence('idtac "seen".')).toMatchObject({
      messages: [{ text: 'seen' }],
      proofs: ['P.Sample.M.flip'],
    });
    expect(sentence('Check M.flip.').meanings.get('M.flip')[0]).toBe('P.Sample.M.flip');
  });

  test('has goals as text and as terms', () => {
    const {
      focused: [goal],
      shelved,
    } = sentence('eexists.').goals;
    expect(goal).toMatchObject({
      conclusion: 'match c with\n| red => green\n| green => red\nend = ?d',
      hypotheses: [
        {
          names: ['c'],
          type: 'color',
          body: null,
          term: { kind: 'ind', name: 'P.Sample.M.color' },
        },
        { names: ['e'], body: 'red', body_term: { kind: 'construct', name: 'P.Sample.M.red' } },
      ],
    });
    expect(shelved).toMatchObject([{ conclusion: 'color' }]);
    expect(polish(goal.term)).toBe(`= match c => red green => green red ?${shelved[0].id}`);
  });
});
