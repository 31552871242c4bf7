import { expect, test } from 'vitest';

import { argumentTags, dependencyTags } from '../../src/repair/environment-tags.js';

test.for([
  ['-Q . P -q', '-Q ./ P -time', []],
  ['-I src', '-I /work/project/src -boot -I /usr/lib/ltac -R /usr/lib/theories Coq', []],
  ['-I a', '-I b', ['added-I-path:b', 'dropped-I-path:a']],
  ['-Q a A', '-R b B', ['added-R-path:b,B', 'dropped-Q-path:a,A']],
  ['-Q a A', '-R a A', ['changed-Q-to-R:a,A']],
  ['-R a A', '-R a B', ['changed-logical-R-path:a(A -> B)']],
  ['-Q a A', '-Q b A', ['changed-physical-Q-path:A(a -> b)']],
  ['-set X', '-unset Y', ['Unset:X', 'Unset:Y']],
  ['-w -a,-b', '-w +a -w -c', ['warning-disabled:c', 'warning-elevated:a', 'warning-enabled:b']],
  ['-noinit', '-indices-matter', ['added-flag:indices_matter', 'removed-flag:noinit']],
])('from %s to %s', ([before, after, tags]) => {
  const call = (flags) => ({ cwd: '.', args: [...flags.split(' '), 'A.v'] });
  expect(argumentTags(call(before), call(after))).toEqual(tags.map((tag) => `error:${tag}`));
});

test('a move to dune changes no path', () => {
  const args = ['-R', 'theories', 'P', 'theories/A.v'];
  expect(argumentTags({ cwd: '.', args }, { cwd: '_build/default', args })).toEqual([]);
});

test("dependencies have opam's names, and Debian's own packages are none", () => {
  const environment = (coq, packages, opam_packages = {}) => ({
    coq,
    ocaml: '4.14.2',
    packages,
    opam_packages,
  });
  const old = environment('8.16.1', {
    libc6: '1',
    'libcoq-bignums': '8.16.0-1',
    'libcoq-stdpp': '1.8.0-1',
  });
  const next = environment(
    '8.20.1',
    { libc6: '2', 'libcoq-stdpp': '1.8.0-2+b1' },
    { 'coq-elpi': '2' },
  );
  expect(dependencyTags(old, next)).toEqual([
    'error:dropped-dependency:coq-bignums',
    'error:new-dependency:coq-elpi',
    'error:updated-dependency:coq',
  ]);
});
