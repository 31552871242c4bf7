/** What one failed build, beside the earlier ones, shows about the tries that are left. */
import { isDeepStrictEqual } from 'node:util';

import { seriesOf } from '../image/toolchains.js';
import { providerOf } from '../project/known-libraries.js';
import { compareVersions } from '../project/opam/version.js';
import { fullNameOf } from '../project/requires.js';
import type { Candidate } from './candidate.js';
import type { Findings } from './diagnose.js';
import { isUnprovided } from './infer.js';
import type { Objection } from './objections.js';
import type { ToolchainOption } from './toolchain-options.js';

/** `others` are the latest results on other toolchains. */
export function lessonsOf(
  option: ToolchainOption,
  result: Candidate,
  { missing, incurable, needs }: Findings,
  others: Candidate[],
): Objection[] {
  const everywhere = missing
    .filter(({ require }) => isUnprovided(require))
    .map(({ file, require }) => ({
      file,
      rulesOut: () => true,
      reason: `${file} requires ${fullNameOf(require)}`,
    }));

  // Another package might change any error.
  const installed = result.approach.inferred.map((each) => each.package);
  const hasAll = needs.packages.every((each) => installed.includes(each.package));
  const here = (hasAll ? incurable : []).map((file) => ({
    file,
    // opam gives the same Coq the same libraries, whoever compiled that Coq.
    rulesOut: (each: ToolchainOption) =>
      each === option || (option.kind === 'debian+opam' && each.series === option.series),
    reason: `${file} fails with Coq ${seriesIn(result)}`,
  }));

  const lacksPackage = missing.some(({ require }) => providerOf(require));
  const nearby = (lacksPackage ? [] : others).flatMap((other) => [
    ...between(result, other),
    ...beyond(result, other),
  ]);
  return [...everywhere, ...here, ...nearby];
}

/** A file that fails in the same way with two versions is taken to fail with those in between. */
function between(result: Candidate, other: Candidate): Objection[] {
  const [one, another] = [seriesIn(result), seriesIn(other)];
  return result.errors
    .filter(
      (error) =>
        error.message !== '' && other.errors.some((each) => isDeepStrictEqual(each, error)),
    )
    .map(({ file }) => ({
      file,
      rulesOut: ({ series = one }) =>
        compareVersions(series, one) * compareVersions(series, another) < 0,
      reason: `${file} fails alike with Coq ${one} and ${another}`,
    }));
}

/** A project that does worse on one version than on another is taken to do so further away too. */
function beyond(result: Candidate, other: Candidate): Objection[] {
  if (result.compiled >= other.compiled) return [];
  const [worse, better] = [seriesIn(result), seriesIn(other)];
  return [
    {
      file: undefined,
      rulesOut: ({ series = better }) =>
        compareVersions(series, worse) * compareVersions(worse, better) > 0,
      reason: `fewer files compile with Coq ${worse} than with ${better}`,
    },
  ];
}

function seriesIn({ plan }: Candidate): string {
  return seriesOf(plan.blueprint.toolchain.coq);
}
