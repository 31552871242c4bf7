/** Picks one of the pinned toolchains for a project. It needs no runtime. */
import { groupBy } from '../collections/group.js';
import { CoqtainerError } from '../model/errors.js';
import type { OpamPackage } from '../project/opam/packages.js';
import { boundsCoq, objectionToCoq } from './compiler-bounds.js';
import {
  bestFitOf,
  isHopeless,
  isOfKind,
  kindsAllowedBy,
  type Offer,
  offersFor,
} from './offers.js';
import { type ToolchainRequest, whoAsked } from './request.js';
import { type Supply, takeOffer } from './take-offer.js';
import { type Definition, listSeries, listToolchains, releasesOf, seriesOf } from './toolchains.js';

export interface ToolchainChoice extends Supply {
  /** Why this one, as a clause. */
  reason: string;
  /** What else to try if the build fails. */
  advice?: string;
}

interface SeriesChoice extends Pick<ToolchainChoice, 'reason' | 'advice'> {
  offers: Offer[];
}

export async function chooseToolchain(
  packages: OpamPackage[],
  request: ToolchainRequest,
  signal?: AbortSignal,
): Promise<ToolchainChoice> {
  if (request.ocaml && !kindsAllowedBy(request).includes('opam')) {
    throw new CoqtainerError(
      'usage',
      `${whoAsked(request, 'ocaml')} needs opam, but ${whoAsked(request, 'toolchain')} asks for Debian.`,
      { hint: 'Drop one of the two.' },
    );
  }
  const { offers, reason, advice } = request.coq
    ? namedSeries(packages, request, request.coq.value)
    : newestSeries(packages, request);
  const offer = bestFitOf(offers);
  if (!offer) throw new Error('images/ lacks a toolchain that it should have.');
  const supply = await takeOffer(offer, packages, request, signal);
  return { ...supply, reason: `${reason}, and ${reasonForKind(offer, offers, request)}`, advice };
}

function namedSeries(
  packages: OpamPackage[],
  request: ToolchainRequest,
  coq: string,
): SeriesChoice {
  const known = definitionsFor(request);
  const releases = known
    .flatMap(releasesOf)
    .filter((each) => each.coq === coq || seriesOf(each.coq) === coq);
  if (releases.length === 0) {
    const kind = request.toolchain ? `${request.toolchain.value} ` : '';
    throw new CoqtainerError('usage', `There is no ${kind}toolchain for Coq ${coq}.`, {
      hint: `Give --coq one of: ${listSeries(known)}.`,
    });
  }
  // Within a series, the opam file may still pick the release.
  const allowed = releases.filter((each) => !objectionToCoq(packages, each.coq));
  return {
    offers: offersFor(packages, allowed.length > 0 ? allowed : releases, request),
    reason: `${whoAsked(request, 'coq')} asks for it`,
  };
}

function newestSeries(packages: OpamPackage[], request: ToolchainRequest): SeriesChoice {
  const known = definitionsFor(request);
  const allowed = known.flatMap(releasesOf).filter((each) => !objectionToCoq(packages, each.coq));
  const all = [...groupBy(allowed, ({ coq }) => seriesOf(coq))].map(([series, releases]) => ({
    series,
    offers: offersFor(packages, releases, request),
  }));
  const [newest] = all;
  if (!newest) {
    const objection = objectionToCoq(packages, known[0]?.coq ?? '') ?? '';
    throw new CoqtainerError(
      'no-toolchain',
      `${objection}, and the known versions are ${listSeries(known)}.`,
      { hint: 'Such bounds are often stricter than need be; --coq VERSION overrides them.' },
    );
  }
  const best = all.find(({ offers }) => !isHopeless(offers)) ?? newest;
  const others = all.filter((each) => each !== best).map(({ series }) => series);
  let limit = boundsCoq(packages) ? ' that the opam file allows' : '';
  if (best !== newest) limit = " for which opam has the project's dependencies";
  return {
    offers: best.offers,
    reason: `it is the newest${limit}`,
    advice:
      others.length > 0
        ? `The project may be written for another Coq; --coq takes ${others.join(', ')}.`
        : undefined,
  };
}

function definitionsFor(request: ToolchainRequest): Definition[] {
  const kinds = kindsAllowedBy(request);
  return listToolchains().filter((each) => kinds.some((kind) => isOfKind(each, kind)));
}

function reasonForKind(offer: Offer, offers: Offer[], request: ToolchainRequest): string {
  if (request.toolchain) {
    const asked = request.toolchain.value.replace('debian', 'Debian').replace('+', ' with ');
    return `${whoAsked(request, 'toolchain')} asks for ${asked}`;
  }
  if (offer.kind === 'debian') return offer.shortfall ?? 'Debian has all that the project needs';
  const quicker = offers[offers.indexOf(offer) - 1];
  if (quicker?.shortfall !== undefined) return quicker.shortfall;
  if (request.ocaml) return `${whoAsked(request, 'ocaml')} needs opam`;
  if (offer.kind === 'opam') return 'Debian does not have it';
  return `${whoAsked(request, 'opamRepos')} needs opam`;
}
