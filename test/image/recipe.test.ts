import { expect, test } from 'vitest';

import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { renderRecipe } from '../../src/image/recipe.js';
import { readOpamPackage } from '../../src/project/opam/packages.js';

function recipeFor(opam) {
  const { toolchain, supplies } = chooseToolchain([readOpamPackage('p.opam', opam)], '8.20');
  return renderRecipe(toolchain, supplies);
}

const installedBy = ({ files }) =>
  [...files.Dockerfile.matchAll(/^ {6}(\S+) \\$/gm)].map(([, name]) => name);

test("installs a project's dependencies on top of the toolchain", () => {
  const { layers, image } =
    recipeFor(`depends: ["dune" "ocaml" "coq-bignums" "cppo" "ppx_deriving" "conf-gmp"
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
  expect(layers[1].files.Dockerfile).toContain(`ARG PARENT=${layers[0].name}`);
  expect(image).toBe(layers[1].name);
});

test('names an image by what goes into it, and by nothing else', () => {
  const name = (depends) => recipeFor(`depends: [${depends}]`).image;
  expect(name('"cppo" "coq-stdpp"')).toBe(name('"coq-stdpp" "coq" "cppo"'));
  expect(name('"cppo"')).not.toBe(name('"coq-stdpp"'));
  expect(name('"coq" "dune"')).toMatch(/^coqtainer\/toolchain:8\.20-[0-9a-f]{16}$/);
});

test.each([
  'depends: ["coq-no-such"]',
  'depends: ["x; rm -r /"]',
  'depexts: [["-o=x"]]',
  'depexts: [["a\\nRUN b"]]',
])('refuses %s before any build', (opam) =>
  expect(() => recipeFor(opam)).toThrow(expect.objectContaining({ code: 'missing-dependency' })),
);
