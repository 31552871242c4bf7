import { expect, test } from 'vitest';

import { describeToolchain, kindOf } from '../../src/image/blueprint.js';
import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { requestFrom } from '../../src/image/request.js';
import { listSeries, listToolchains } from '../../src/image/toolchains.js';
import { readOpamPackage } from '../../src/project/opam/packages.js';
import { repository } from '../support/git.js';

const choose = (depends, options, more = '') =>
  chooseToolchain(
    [readOpamPackage('p.opam', `depends: [${depends}] ${more}`)],
    requestFrom(options ?? {}),
  );

test('has a valid definition for every version', () => {
  const ofKind = (kind) => listSeries(listToolchains().filter((each) => each.kind === kind));
  expect(ofKind('opam')).toBe(
    '9.2, 9.1, 9.0, 8.20, 8.19, 8.18, 8.17, 8.16, 8.15, 8.14, 8.13, 8.12, 8.11, 8.10, 8.9',
  );
  expect(ofKind('debian')).toBe('9.2, 8.20, 8.16, 8.12');
});

test.each([
  ['', {}, '9.2.0 from Debian', 'it is the newest, and Debian has all'],
  [
    '"coq" {>= "8.18" & < "8.21~"} "coq-stdpp" {>= "1.10"}',
    {},
    '8.20.1 from Debian',
    'the opam file allows',
  ],
  ['"coq" {< "8.20~"}', {}, '8.19.2 from opam', 'Debian does not have it'],
  ['"coq" {< "8.17~"}', {}, '8.16.1 from Debian', 'the opam file allows'],
  ['"coq" {= "8.20.0"}', {}, '8.20.0 from opam', 'Debian does not have it'],
  ['"rocq-core" {= "9.2.0"} "rocq-stdlib" {= "9.1.0"}', {}, '9.2.0 from opam', "Debian's standard"],
  [
    '"coq-unpackaged" {arch != "arm32"}',
    {},
    'forky, with libraries',
    'Debian lacks coq-unpackaged',
  ],
  ['"coq-itree"', {}, '9.1.1 from opam', "newest for which opam has the project's dependencies"],
  ['"coq" "coq-unpackaged"', {}, '9.1.1 from opam', 'for which opam has'],
  ['"coq"', { toolchain: 'opam' }, '9.1.1 from opam', 'for which opam has'],
  ['("coq" | "rocq-core")', { toolchain: 'opam' }, '9.2.0 from opam', 'the newest, and'],
  ['"coq-itree"', { coq: '9.2' }, 'forky, with libraries', '--coq asks for it'],
  ['"coq-itree"', { toolchain: 'debian+opam' }, '8.20.1 from Debian trixie, with', 'Debian with'],
  ['"coq-itree" {= "99"}', {}, 'forky, with libraries', 'Debian lacks coq-itree = 99'],
  ['"rocq-stdlib" {= "9.0.0"}', {}, '9.1.1 from opam', 'the opam file allows'],
  ['] conflicts: ["coq" {>= "8.19"}', {}, '8.18.0 from opam', 'Debian does not have it'],
  ['] conflicts: ["rocq-stdlib" {< "9.1"}', {}, '9.2.0 from', 'the newest'],
  ['"rocq-core"', {}, '9.2.0 from Debian', 'the newest'],
  ['"coq-stdpp" {< "1.10"}', {}, '8.18.0 from opam', 'for which opam has'],
  ['"coq-unpackaged"', { coq: '8.20' }, 'trixie, with libraries', 'Debian lacks coq-unpackaged'],
  ['"ocaml" {= "4.14.1"}', {}, '9.2.0 from opam, with OCaml 4.14.1', "Debian's OCaml 5.4.1"],
  ['', { ocaml: '5.1.1' }, '9.2.0 from opam, with OCaml 5.1.1', '--ocaml needs opam'],
  ['"coq" {< "8.4"}', { coq: '8.20' }, '8.20.1 from Debian', '--coq asks for it'],
  ['', { coq: '8.12' }, '8.12.0 from Debian', '--coq asks for it'],
  ['', { coq: '8.12.2' }, '8.12.2 from opam', 'Debian does not have it'],
  [
    '"coq" {< "8.20~"}',
    { toolchain: 'debian' },
    '8.16.1 from Debian',
    '--toolchain asks for Debian',
  ],
  ['', { toolchain: 'opam' }, '9.2.0 from opam', '--toolchain asks for opam'],
])('for [%s] and %j takes Coq %s', async (depends, options, expected, reason) => {
  const choice = await choose(depends, options);
  expect(describeToolchain(choice.toolchain)).toContain(expected);
  expect(choice.reason).toContain(reason);
});

test('takes opam for pin-depends, unless Debian is asked for', async () => {
  const pins = 'pin-depends: [["coq-stdpp.dev" "git+https://host.test/stdpp#v1"]]';
  expect((await choose('"coq-stdpp"', {}, pins)).opam.pins).toEqual([
    { package: 'coq-stdpp.dev', url: 'git+https://host.test/stdpp#v1' },
  ]);
  expect((await choose('"coq-stdpp" {< "1"}', { toolchain: 'debian' }, pins)).warnings).toEqual([
    'p.opam asks for coq-stdpp < 1; Debian has 1.13.0.',
    "p.opam has pin-depends; Debian's versions are used in their place.",
  ]);
});

test('asks opam for what the toolchain lacks, and for the choices that suit its Coq', async () => {
  const depends = `"dune" {>= "3"} "ocaml" "b" {>= "1" & (< "2" | = "dev")}
    (("coq" {< "9"} & "coq-a") | ("rocq-core" & "rocq-a")) ("c" | "d") "e" {with-test}`;
  expect(
    (await choose(depends, { toolchain: 'opam' }, 'conflicts: ["f" {< "1"}]')).opam.request,
  ).toBe(
    `opam-version: "2.0"
depends: [
  "b" {>= "1" & (< "2" | = "dev")}
  "rocq-a"
  ("c" | "d")
]
conflicts: [
  "f" {< "1"}
]
`,
  );
  expect((await choose('"coq" "dune"', { toolchain: 'opam' })).opam).toBeNull();
});

test.each([
  ['9.1', '"coq" "rocq-stdlib" {>= "9.1"}', '"rocq-stdlib" {>= "9.1"}'],
  ['9.1', '"coq-stdlib" {>= "9.1"}', '"rocq-stdlib" {>= "9.1"}'],
  ['9.1', '] conflicts: ["rocq-stdlib" {< "9.1"}', '"rocq-stdlib" {!(< "9.1")}'],
  ['9.2', '"rocq-stdlib" {>= "9.2"}', '"rocq-stdlib" {>= "9.2"}'],
  ['9.1', '"rocq-stdlib" {>= "9.0"} "rocq-prover" "coq-core" {>= "9"}', undefined],
  ['8.15', '"coq-core" "coq-stdlib"', undefined],
  ['8.20', '"rocq-stdlib" {>= "9.1"}', undefined],
])('on Coq %s, asks for [%s] as %s', async (coq, depends, expected) => {
  const { opam } = await choose(depends, { coq, toolchain: 'opam' });
  expect(opam?.request.split('\n')[2].trim()).toBe(expected);
});

test.each([
  ['"coq-a" {= "dev"}', '', true],
  ['"coq-a" {= "8.20.dev"} "coq-b"', '', true],
  ['"coq-a" {(>= "1" & < "2") | = "dev"}', '', false],
  ['("coq-a" {= "dev"} | "coq-b")', '', false],
  ['"coq-a" {= "dev"}', 'pin-depends: ["coq-a.dev" "git+https://host.test/a"]', false],
])('for [%s] %s, takes development versions: %s', async (depends, more, expected) => {
  const { repositories } = (await choose(depends, { coq: '8.18' }, more)).toolchain;
  const [development, released] = ['coq-extra-dev', 'coq-released'].map((name) =>
    repositories.find((each) => each.name === name),
  );
  expect(development).toEqual(expected ? { ...released, name: 'coq-extra-dev' } : undefined);
});

test('takes only the named repositories with --toolchain debian', async () => {
  const { url } = repository({ repo: '' });
  const namesWith = async (toolchain) => {
    const choice = await choose('"a"', { coq: '8.20', toolchain, opamRepos: [`mine=${url}`] });
    return `${kindOf(choice.toolchain)}: ${choice.toolchain.repositories.map(({ name }) => name)}`;
  };
  expect(await namesWith('debian')).toBe('debian+opam: mine');
  expect(await namesWith('auto')).toBe('debian+opam: default,default-archive,coq-released,mine');
});

test('suggests the other versions for when the build fails', async () => {
  expect((await choose('')).advice).toContain('9.1, 9.0, 8.20, 8.19');
  expect((await choose('', { coq: '8.20' })).advice).toBeUndefined();
});

test('replaces, adds and drops repositories, and pins a head to its commit', async () => {
  const { url, id } = repository({ repo: '' });
  const { toolchain } = await choose('', {
    opamRepos: [`default=git+${url}#main`, 'coq-released=', `mine=${url}`],
  });
  expect(toolchain.repositories).toEqual(
    ['default', 'mine'].map((name) => ({ name, url, commit: id, own: true })),
  );
});

test.each([
  ['', { coq: '8.2' }, '', 'usage', /9\.2, 9\.1.* 8\.9\./],
  ['', { coq: '8.19', toolchain: 'debian' }, '', 'usage', /9\.2, 8\.20, 8\.16, 8\.12/],
  ['', { ocaml: '4; id' }, '', 'usage', /no version of OCaml/],
  ['', { toolchain: 'opam', opamRepos: ['default='] }, '', 'usage', /without the repository/],
  ['', { toolchain: 'debian+opam', ocaml: '4.14.2' }, '', 'usage', /--ocaml needs opam/],
  ['', { opamRepos: ['nowhere'] }, '', 'usage', /NAME=URL/],
  ['"coq" {< "8.4"}', {}, '', 'no-toolchain', /p\.opam asks for coq < 8\.4/],
  ['"x\\" ] build: [\\"id"', {}, '', 'bad-opam-file', /no name of a package/],
  ['"x" {= "1\\"}"}', {}, '', 'bad-opam-file', /no version/],
  ['', {}, 'depexts: [["a\\nRUN id"]]', 'bad-opam-file', /no name of a Debian package/],
  [
    '"x"',
    {},
    'pin-depends: ["x.1" "https://h.test/x?private_token=T"]',
    'bad-opam-file',
    /x has credentials/,
  ],
  ['"x"', {}, 'pin-depends: ["x.1" "--edit"]', 'bad-opam-file', /is no pin/],
  [
    '"x"',
    {},
    'pin-depends: ["x.1" "git+https://me:pw@host.test/x"]',
    'bad-opam-file',
    /git\+https:\/\/host\.test\/x has credentials/,
  ],
])('refuses [%s] with %j %s', async (depends, options, more, code, text) => {
  const error = await choose(depends, options, more).catch((error) => error);
  expect(error.code).toBe(code);
  expect(`${error.message} ${error.hint}`).toMatch(text);
});
