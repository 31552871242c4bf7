/** Whatever a parser is given, it gives a value or an error with a place. A hang fails by the timeout. */
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { findSentence } from '../../src/coq/ide/boundaries.js';
import { CoqError } from '../../src/coq/prover.js';
import { codeOnly, findComments, skipComments } from '../../src/project/comments.js';
import { OpamSyntaxError } from '../../src/project/opam/lexer.js';
import { parseOpam } from '../../src/project/opam/parser.js';
import { scanRequires } from '../../src/project/requires.js';
import { CompilerCalls } from '../../src/trace/compiler-calls.js';
import { parseGlob } from '../../src/trace/glob.js';
import { TraceReader } from '../../src/trace/strace.js';

const SETTINGS = { seed: 9, numRuns: 1500 };

const PIECES = {
  strace: [
    '7 execve(',
    '"/bin/coqc.real"',
    ', [',
    ']',
    '"A.v"',
    '"PWD=/work/project"',
    '"-Q"',
    '"',
    '\\',
    '\\"',
    '\\377',
    '\\9',
    '...',
    ') = 0',
    ' ',
    '\n',
    ' <unfinished ...>\n',
    '7 <... execve resumed>',
    '7 +++ exited with 1 +++',
    '7 +++ killed by SIGKILL +++',
  ],
  opam: [
    'a: ',
    'url ',
    '"',
    '"""',
    '\\',
    '\\195',
    '\\x',
    '[',
    ']',
    '{',
    '}',
    '(',
    ')',
    '(*',
    '*)',
    '#',
    '\n',
    ' ',
    '!',
    '?',
    ' & a',
    '|',
    '>=',
    '~',
    '+=',
    'a',
    '1',
    '"s"',
  ],
  glob: [
    'R',
    'def ',
    '1:2 ',
    '99999999999999999999:0 ',
    'Lib ',
    '<> ',
    'x',
    'lib',
    ' ',
    '\n',
    '\r',
    ':',
  ],
  sentence: [
    '(*',
    '*)',
    '"',
    '.',
    '. ',
    '{',
    '}',
    '-',
    '(',
    'Time ',
    '1: ',
    'Require ',
    'From ',
    'a',
    'a.',
    ' ',
    '\n',
  ],
};

const textOf = (pieces) =>
  fc
    .array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...pieces), weight: 12 },
        fc.string({ unit: 'binary', maxLength: 3 }),
      ),
      { maxLength: 40, size: 'max' },
    )
    .map((parts) => parts.join(''));

const CHECKS = {
  strace(text) {
    const [reader, calls] = [new TraceReader(), new CompilerCalls()];
    const events = `7 execve(${text}) = 0`.split('\n').flatMap((line) => reader.read(line) ?? []);
    expect(events.filter(({ pid }) => !Number.isFinite(pid))).toEqual([]);
    for (const event of events) calls.record(event);
    for (const file of calls.byFile().keys()) expect(file).not.toMatch(/^(\/|\.\.\/)/);
  },
  opam(text) {
    try {
      parseOpam(`a: ${text}`);
    } catch (error) {
      expect(error).toBeInstanceOf(OpamSyntaxError);
      expect(error.line).toBeLessThanOrEqual(text.split('\n').length);
      expect(error.column).toBeGreaterThan(0);
    }
  },
  glob(text) {
    const glob = parseGlob(Buffer.from(`DIGEST NO\nFLib\n${text}`), Buffer.from(''));
    expect(
      [...glob.references, ...glob.definitions].filter(
        ({ start, end }) => !(start >= 0 && end > 0),
      ),
    ).toEqual([]);
  },
  async sentence(text) {
    const comments = findComments(text).map(({ start, end }) => text.slice(start, end));
    expect(comments.filter((each) => !/^\(\*.*\*\)$/s.test(each))).toEqual([]);
    expect(skipComments(text)).toBeLessThanOrEqual(text.length);
    expect(codeOnly(text).length).toBeLessThanOrEqual(text.length);
    expect(scanRequires(text).filter(({ name }) => !name)).toEqual([]);

    // The worst that Coq can do is to refuse every piece.
    const refusal = new CoqError('Syntax error: Lexer: Unterminated comment', { start: 0, end: 1 });
    const excerpt = { bytes: Buffer.from(text), offset: 0 };
    const found = await findSentence(excerpt, () => Promise.reject(refusal)).catch(
      (error) => error,
    );
    expect([undefined, refusal]).toContain(found);
  },
};

test.each(Object.keys(CHECKS))('%s takes any text', (name) =>
  fc.assert(
    fc.asyncProperty(textOf(PIECES[name]), async (text) => CHECKS[name](text)),
    SETTINGS,
  ),
);

test.each(Object.keys(CHECKS))('%s takes each of its pieces 200,000 times over', async (name) => {
  for (const piece of PIECES[name]) await CHECKS[name](piece.repeat(200_000));
});

test('strace gives back any bytes that it has escaped', () => {
  const escaped = (text) => [...Buffer.from(text)].map((byte) => `\\${byte.toString(8)}`).join('');
  const word = fc.string({ unit: 'grapheme' });
  fc.assert(
    fc.property(fc.array(word), (argv) => {
      const list = argv.map((each) => `"${escaped(each)}"`).join(', ');
      expect(new TraceReader().read(`7 execve("p", [${list}], []) = 0`).argv).toEqual(argv);
    }),
    SETTINGS,
  );
});
