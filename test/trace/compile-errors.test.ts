import { expect, test } from 'vitest';

import { parseCompileErrors } from '../../src/trace/compile-errors.js';

const rejected = (...files) =>
  files.map((file) => ({ file, call: { path: `/work/project/${file}` } }));

test("gives each file's error in the log's order, and passes over warnings and make's lines", () => {
  const log = `COQC a/Z.v
File "./a/Z.v", line 1, characters 0-5:
Warning: Old. [deprecated]
File "./a/Z.v", line 7, characters 2-9:
Error:
In environment
n : nat
Unable to unify.

make[1]: *** [Makefile:12: a/Z.vo] Error 1
File "B.v", lines 3-4, characters 0-20:
3 | Lemma b :
4 |   nope.
Error: The reference nope was not found.
make: *** Error 2
Error: Invalid character '-' in identifier "c-1".
`;
  expect(parseCompileErrors(log, rejected('B.v', 'a/Z.v', 'c-1.v'))).toEqual([
    { file: 'a/Z.v', line: 7, message: 'In environment n : nat Unable to unify.' },
    { file: 'B.v', line: 3, message: 'The reference nope was not found.' },
    { file: 'c-1.v', line: null, message: '' },
  ]);
});
