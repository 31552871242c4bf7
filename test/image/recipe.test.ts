import { expect, test } from 'vitest';

import { debianArchitecture } from '../../src/image/base.js';
import { recipeOf } from '../../src/image/ensure-image.js';
import { listToolchains } from '../../src/image/toolchains.js';
import { imageDockerfile } from '../../src/index.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import { repository } from '../support/git.js';
import { planOf } from '../support/plans.js';

const projectWith = (opam) => writeFiles({ 'A.v': '', 'p.opam': opam });

async function recipeFor(opam, options = { toolchain: 'debian', coq: '8.20' }) {
  await using plan = await planOf(projectWith(opam), options);
  return recipeOf(plan);
}

const installedBy = ({ steps }) => [...steps.matchAll(/^ {6}(\S+) \\$/gm)].map(([, name]) => name);

test("installs a project's dependencies on top of the toolchain", async () => {
  const layers =
    await recipeFor(`depends: ["dune" "ocaml" "coq-bignums" "cppo" "ppx_deriving" "conf-gmp"
    ("coq-unknown" | "rocq-mathcomp-ssreflect")] depexts: [["g++-12"]]`);
  expect(installedBy(layers[0])).toEqual(
    expect.arrayContaining(['coq', 'coq-serapi', 'g++', 'strace']),
  );
  expect(installedBy(layers[1])).toEqual([
    'cppo',
    'g++-12',
    'libcoq-bignums',
    'libcoq-mathcomp-ssreflect',
    'libgmp-dev',
    'libppx-deriving-ocaml-dev',
  ]);
});

test.each(['debian', 'opam'])(
  'names a %s image by what goes into it, and by nothing else',
  async (toolchain) => {
    const name = async (depends) =>
      (await recipeFor(`depends: [${depends}]`, { toolchain, coq: '9.2' })).at(-1).name;
    expect(await name('"cppo" "coq-stdpp"')).toBe(await name('"coq-stdpp" "coq" "cppo"'));
    expect(await name('"cppo"')).not.toBe(await name('"coq-stdpp"'));
    expect(await name('"coq" "dune"')).toMatch(/^coqtainer\/toolchain:9\.2-[0-9a-f]{16}$/);
  },
);

test.each(['"coq-no-such"', '"x; rm -r /"'])(
  'refuses %s from Debian before any build',
  async (name) => {
    await expect(recipeFor(`depends: [${name}]`)).rejects.toMatchObject({
      code: 'missing-dependency',
    });
  },
);

test("keeps a project's names and URLs out of an opam Dockerfile", async () => {
  const out = freshPath();
  const opam =
    'depends: ["coq-marked"] pin-depends: ["coq-marked.1" "git+https://marked.test/$(id)"]';
  const dockerfile = await imageDockerfile(projectWith(opam), { out });
  expect(dockerfile).not.toContain('marked');
  expect(readFiles(out)).toMatchObject({
    Dockerfile: dockerfile,
    pins: 'coq-marked.1 git+https://marked.test/$(id)\n',
  });
});

test.each(
  listToolchains()
    .filter(({ kind }) => kind === 'opam')
    .map(({ coq }) => coq),
)('pins everything in the opam Dockerfile of %s', async (coq) => {
  const dockerfile = await imageDockerfile(projectWith('depends: ["x"]'), {
    coq,
    toolchain: 'opam',
  });
  const packages = /toolchain\.sh install (.*)/.exec(dockerfile)[1].split(' ');
  expect(packages.filter((each) => !/^[\w-]+\.\d/.test(each))).toEqual([]);
  expect(packages.some((each) => each === `coq.${coq}` || each === `rocq-core.${coq}`)).toBe(true);
  expect(dockerfile.match(/fetch \S+ \S+ [0-9a-f]{40}$/gm)).toHaveLength(3);
});

test('names a mirror of tarballs, unless the main repository is your own', async () => {
  const mirrorsOf = async (options) =>
    (await imageDockerfile(projectWith('depends: ["x"]'), { toolchain: 'opam', ...options })).match(
      /(?<=^ARG COQTAINER_OPAM_MIRROR).*/gm,
    );
  expect(await mirrorsOf({})).toEqual(Array(2).fill('=https://opam.ocaml.org/cache'));
  const opamRepos = [`default=${repository({ repo: '' }).url}`];
  expect(await mirrorsOf({ opamRepos })).toEqual(['', '']);
});

test("puts opam's libraries on the very layer that has Debian's Coq", async () => {
  const [alone] = await recipeFor('');
  const layers = await recipeFor('depends: ["coq-itree"]', { coq: '8.20' });
  expect(layers[0]).toEqual({ ...alone, precondition: [] });
  expect(layers.map(({ steps }) => steps).join()).not.toContain('toolchain.sh');
});

test("bootstraps for the engine's architecture", () => {
  expect(['x86_64', 'aarch64', 'arm64', 's390x'].map(debianArchitecture)).toEqual([
    'amd64',
    'arm64',
    'arm64',
    's390x',
  ]);
});

test("overwrites its own Dockerfile, but not the user's", async () => {
  const out = freshPath();
  for (const coq of ['8.16', '8.20']) await imageDockerfile(projectWith(''), { out, coq });
  expect(readFiles(out).Dockerfile).toContain('Coq 8.20.1');
  writeFiles({ Dockerfile: 'FROM mine' }, out);
  await expect(imageDockerfile(projectWith(''), { out })).rejects.toThrow('is there already');
});
