import { expect, test } from 'vitest';

import { scriptOfBuild } from '../../src/benchmark/draft/commands.js';
import { readOpamPackage } from '../../src/project/opam/packages.js';

test.for([
  ['[make "-j%{jobs}%" "all"]', 'make all'],
  ['[make "-j" jobs]', 'make'],
  ['["sh" "-c" "cd a && make -j%{jobs}%"]', 'cd a && make'],
  ['[["./configure"] ["sh" "-c" "make -j%{jobs}% all"]]', "./configure && sh -c 'make all'"],
])('the build %s is `%s` for a shell', ([build, script]) => {
  expect(scriptOfBuild(readOpamPackage('opam', `build: ${build}`))).toBe(script);
});
