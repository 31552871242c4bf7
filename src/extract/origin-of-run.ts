import path from 'node:path';

import type { Origin } from '../dataset/origin.js';
import type { Plan } from '../image/plan.js';
import { nameAtEndOf, redactCredentials } from '../project/url.js';
import type { ExtractOptions } from './options.js';

/** What makes `extract` repeat a run. `ownLock` is the run's own lock, if it got one. */
export function originOf(
  { project, blueprint: { toolchain } }: Plan,
  options: ExtractOptions,
  ownLock: string | undefined,
): Origin {
  // A manifest may say other things by now, and `history` does not follow all of it.
  const lock = options.lock ?? (project.manifest && ownLock);
  const usualName = project.manifest?.name ?? nameAtEndOf(project.origin);
  const environment = {
    coq: toolchain.kind === 'image' ? undefined : toolchain.coq,
    toolchain: options.toolchain === 'auto' ? undefined : options.toolchain,
    from: options.from,
    ocaml: options.ocaml,
    'opam-repo': options.opamRepos?.map(redactCredentials),
  };
  const values = {
    commit: project.commit?.id,
    name: project.name === usualName ? undefined : project.name,
    ...(lock === undefined ? environment : { lock: path.resolve(lock) }),
    build: options.build,
    package: options.packages,
    detail: options.detail === 'full' ? undefined : options.detail,
    prover: options.prover,
    memory: options.memory,
    'build-timeout': options.buildTimeout,
    'replay-timeout': options.replayTimeout,
    'sentence-timeout': options.sentenceTimeout,
  };
  const flags = Object.entries(values).flatMap(([flag, value]) =>
    [value ?? []].flat().flatMap((each) => [`--${flag}`, String(each)]),
  );
  const url = project.manifest?.settingsAt().url?.src;
  return { source: project.origin, ...(url && { upstream: redactCredentials(url) }), flags };
}
