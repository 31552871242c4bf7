/** Turns an offer into a toolchain and what must be installed on it. */
import { CoqtainerError } from '../model/errors.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { type OpamToolchain, type Toolchain, versionSchema } from './blueprint.js';
import { ocamlFor } from './compiler-bounds.js';
import { partsOfCoq } from './coq-parts.js';
import { requirementsFromDebian } from './debian-dependencies.js';
import type { Offer } from './offers.js';
import { requirementsFromOpam } from './opam-dependencies.js';
import { chooseRepositories, MAIN, pinnedFor } from './opam-repositories.js';
import { type ToolchainRequest, valuesOf } from './request.js';
import type { Requirements } from './requirements.js';
import type { DebianDefinition } from './toolchains.js';

export interface Supply extends Requirements {
  toolchain: Toolchain;
}

export async function takeOffer(
  { kind, definition }: Offer,
  packages: OpamPackage[],
  request: ToolchainRequest,
  signal: AbortSignal | undefined,
): Promise<Supply> {
  if (definition.kind === 'opam') return fromOpam(definition, packages, request, signal);
  if (kind === 'debian+opam') return fromBoth(definition, packages, request, signal);
  const { libraries, stdlib, ...toolchain } = definition;
  const { shortfall, ...needs } = requirementsFromDebian(packages, definition);
  return { ...needs, toolchain };
}

async function fromBoth(
  { libraries, stdlib, ...toolchain }: DebianDefinition,
  packages: OpamPackage[],
  request: ToolchainRequest,
  signal: AbortSignal | undefined,
): Promise<Supply> {
  const { coq } = toolchain;
  const tools = ['dune', 'ocamlfind'].flatMap((name) => {
    const version = libraries[name]?.version;
    return version === undefined ? [] : [[name, version] as const];
  });
  const { needsDevelopment, ...needs } = requirementsFromOpam(packages, {
    coq,
    ocaml: undefined,
    packages: { ...partsOfCoq(coq, stdlib), ...Object.fromEntries(tools) },
  });
  // `--toolchain debian` promises that nothing comes from a repository that the user has not named.
  const pinned = request.toolchain?.value === 'debian' ? [] : pinnedFor(coq);
  const { opamRepos = [] } = valuesOf(request);
  const repositories = await chooseRepositories(pinned, opamRepos, needsDevelopment, signal);
  return { ...needs, toolchain: { ...toolchain, repositories } };
}

async function fromOpam(
  definition: OpamToolchain,
  packages: OpamPackage[],
  request: ToolchainRequest,
  signal: AbortSignal | undefined,
): Promise<Supply> {
  const { ocaml: asked, opamRepos = [] } = valuesOf(request);
  if (asked !== undefined) checkOcaml(asked);
  const ocaml = asked ?? ocamlFor(packages, definition.ocaml);
  const { coq } = definition;
  const { needsDevelopment, ...needs } = requirementsFromOpam(packages, {
    coq,
    ocaml: asked === undefined ? ocaml : undefined,
    packages: { ...partsOfCoq(coq, definition.packages['rocq-stdlib']), ...definition.packages },
  });
  const { repositories: pinned } = definition;
  const repositories = await chooseRepositories(pinned, opamRepos, needsDevelopment, signal);
  if (!repositories.some(({ name }) => name === MAIN)) {
    throw new CoqtainerError('usage', `opam cannot compile Coq without the repository ${MAIN}.`, {
      hint: `Give --opam-repo ${MAIN}=URL, or use --toolchain debian+opam.`,
    });
  }
  return { ...needs, toolchain: { ...definition, ocaml, repositories } };
}

function checkOcaml(ocaml: string): void {
  if (/^(system$|\d+\.\d+\.\d+)/.test(ocaml) && versionSchema.safeParse(ocaml).success) return;
  throw new CoqtainerError('usage', `"${ocaml}" is no version of OCaml.`, {
    hint: 'Give --ocaml a full version such as 4.14.2, or "system" for the one that Debian has.',
  });
}
