import path from 'node:path';

import type { Origin } from '../dataset/origin.js';
import type { Plan } from '../image/plan.js';
import { valuesOf } from '../image/request.js';
import { without } from '../options/option.js';
import { commandLineOf } from '../options/parse.js';
import {
  buildOptions,
  limitOptions,
  proverOptions,
  replayOptions,
  type RunSettings,
  sourceOptions,
  toolchainOptions,
} from '../options/pipeline.js';
import { nameOfSource, type Project } from '../project/project.js';
import { redactCredentials } from '../project/url.js';

/** The options that can change a run's rows. A failed run is repeated on one file alone. */
const RECORDED_OPTIONS = {
  source: sourceOptions,
  toolchain: toolchainOptions,
  build: buildOptions,
  prover: proverOptions,
  limits: without(limitOptions, 'jobs', 'rebuild'),
  replay: without(replayOptions, 'files'),
};

/** The source and flags with which `extract` repeats a run. `ownLock` is the run's own lock, if it got one. */
export function originOf(
  { project, request, blueprint: { toolchain }, admitsBroken }: Plan,
  { source, prover, limits, replay }: RunSettings,
  ownLock: string | undefined,
): Origin {
  // Use the run's lock, since the manifest may have changed, and `history` ignores parts of it.
  const lock = request.build.lock ?? (project.manifest && ownLock);
  const usualName = project.manifest?.name ?? nameOfSource(project.origin);
  const environment = {
    ...valuesOf(request.toolchain),
    coq: toolchain.kind === 'image' ? undefined : toolchain.coq,
    opamRepos: request.toolchain.opamRepos?.value.map(redactCredentials),
  };
  const flags = commandLineOf(RECORDED_OPTIONS, {
    ...source,
    ...request.build,
    // A lock has all of these.
    ...(lock === undefined
      ? { dependencies: project.dependencies?.map(sourceOf) }
      : { dependencies: undefined, depends: undefined, search: undefined }),
    admitBroken: admitsBroken,
    ...prover,
    ...limits,
    ...replay,
    ...(lock === undefined ? environment : { lock: path.resolve(lock) }),
    commit: project.commit?.id,
    name: project.name === usualName ? undefined : project.name,
  });
  const url = project.manifest?.settingsAt().url?.src;
  return { source: project.origin, ...(url && { upstream: redactCredentials(url) }), flags };
}

function sourceOf({ origin, commit, manifest }: Project): string {
  return commit && !manifest ? `${origin}#${commit.id}` : origin;
}
