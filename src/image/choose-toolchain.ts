/** Picks one of the pinned toolchains for a project. It needs no runtime. */
import { CoqtainerError } from '../model/errors.js';
import type { ToolchainOptions } from '../options/pipeline.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { type OpamToolchain, type Toolchain, versionSchema } from './blueprint.js';
import { boundsCoq, objectionToCoq, ocamlFor } from './compiler-bounds.js';
import { requirementsFromDebian } from './debian-dependencies.js';
import { requirementsFromOpam } from './opam-dependencies.js';
import { overrideRepositories } from './opam-repositories.js';
import { type ToolchainRequest, valuesOf, whoAsked } from './request.js';
import type { Requirements } from './requirements.js';
import { type Definition, listSeries, listToolchains, releasesOf, seriesOf } from './toolchains.js';

export interface ToolchainChoice extends Requirements {
  toolchain: Toolchain;
  /** Why this one, as a clause. */
  reason: string;
  /** What else to try if the build fails. */
  advice?: string;
}

export async function chooseToolchain(
  packages: OpamPackage[],
  request: ToolchainRequest,
  signal?: AbortSignal,
): Promise<ToolchainChoice> {
  const { candidates, reason, advice } = chooseSeries(packages, request);
  const debian = candidates.find((each) => each.kind === 'debian');
  const opam = candidates.find((each) => each.kind === 'opam');

  const whoChose = whoAsked(request, 'toolchain');
  let whyOpam = request.toolchain ? `${whoChose} asks for opam` : 'Debian does not have it';
  if (debian) {
    const { libraries, ...toolchain } = debian;
    const { shortfall, ...needs } = requirementsFromDebian(packages, debian);
    const obstacle = whyOnlyOpam(request) ?? shortfall;
    if (!opam || obstacle === undefined) {
      const why = opam ? 'Debian has all that the project needs' : `${whoChose} asks for Debian`;
      return { ...needs, toolchain, reason: `${reason}, and ${why}`, advice };
    }
    whyOpam = obstacle;
  }
  if (!opam) throw new Error('images/ lacks an opam toolchain that it should have.');

  const toolchain = await customize(opam, packages, valuesOf(request), signal);
  const needs = requirementsFromOpam(packages, toolchain, {
    ocamlIsForced: request.ocaml !== undefined,
  });
  return { ...needs, toolchain, reason: `${reason}, and ${whyOpam}`, advice };
}

/** The definitions of one series that fit, and why it is that series. */
function chooseSeries(
  packages: OpamPackage[],
  request: ToolchainRequest,
): { candidates: Definition[]; reason: string; advice?: string } {
  const { coq, toolchain: kind = 'auto' } = valuesOf(request);
  const needForOpam = whyOnlyOpam(request);
  if (kind === 'debian' && needForOpam) {
    throw new CoqtainerError(
      'usage',
      `${needForOpam}, but ${whoAsked(request, 'toolchain')} asks for Debian.`,
      {
        hint: 'Drop one of the two.',
      },
    );
  }
  const known = listToolchains().filter((each) => kind === 'auto' || each.kind === kind);
  const releases = known.flatMap(releasesOf);

  if (coq !== undefined) {
    const candidates = releases.filter((each) => each.coq === coq || seriesOf(each.coq) === coq);
    // Within a series, the opam file may still pick the release.
    const allowed = candidates.filter((each) => !objectionToCoq(packages, each.coq));
    if (candidates.length > 0) {
      return {
        candidates: allowed.length > 0 ? allowed : candidates,

        reason: `${whoAsked(request, 'coq')} asks for it`,
      };
    }
    throw new CoqtainerError(
      'usage',
      `There is no ${kind === 'auto' ? '' : `${kind} `}toolchain for Coq ${coq}.`,
      {
        hint: `Give --coq one of: ${listSeries(known)}.`,
      },
    );
  }

  const allowed = releases.filter((each) => !objectionToCoq(packages, each.coq));
  const [best] = allowed;
  if (!best) {
    const objection = objectionToCoq(packages, known[0]?.coq ?? '') ?? '';
    throw new CoqtainerError(
      'no-toolchain',
      `${objection}, and the known versions are ${listSeries(known)}.`,
      {
        hint: 'Such bounds are often stricter than need be; --coq VERSION overrides them.',
      },
    );
  }
  const isChosen = (each: Definition) => seriesOf(each.coq) === seriesOf(best.coq);
  const others = listSeries(allowed.filter((each) => !isChosen(each)));
  return {
    candidates: allowed.filter(isChosen),

    reason: boundsCoq(packages) ? 'it is the newest that the opam file allows' : 'it is the newest',
    advice: others
      ? `The project may be written for another Coq; --coq takes ${others}.`
      : undefined,
  };
}

function whyOnlyOpam(request: ToolchainRequest): string | undefined {
  const setting = (['ocaml', 'opamRepos'] as const).find((name) => request[name]);
  return setting && `${whoAsked(request, setting)} needs opam`;
}

async function customize(
  definition: OpamToolchain,
  packages: OpamPackage[],
  { ocaml, opamRepos = [] }: ToolchainOptions,
  signal: AbortSignal | undefined,
): Promise<OpamToolchain> {
  if (
    ocaml !== undefined &&
    !(/^(system$|\d+\.\d+\.\d+)/.test(ocaml) && versionSchema.safeParse(ocaml).success)
  ) {
    throw new CoqtainerError('usage', `"${ocaml}" is no version of OCaml.`, {
      hint: 'Give --ocaml a full version such as 4.14.2, or "system" for the one that Debian has.',
    });
  }
  return {
    ...definition,
    ocaml: ocaml ?? ocamlFor(packages, definition.ocaml),
    repositories: await overrideRepositories(definition.repositories, opamRepos, signal),
  };
}
