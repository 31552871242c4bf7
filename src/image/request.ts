/** What is asked of a toolchain. Each setting knows who asked, so that messages can say so. */
import path from 'node:path';

import { flagName } from '../options/option.js';
import { type ToolchainOptions, toolchainOptions } from '../options/pipeline.js';

export type Requester = 'flag' | 'search' | { manifest: string };

export interface Asked<T> {
  value: T;
  by: Requester;
}

/** A setting that leaves the choice open, such as the toolchain `auto`, is absent. */
export type ToolchainRequest = {
  [K in keyof ToolchainOptions]: Asked<Exclude<ToolchainOptions[K], undefined | 'auto'>>;
};

export function askedBy<T>(by: Requester, value: T | undefined): Asked<T> | undefined {
  return value === undefined ? undefined : { value, by };
}

/** What the user has asked for, by flags or through the library. */
export function requestFrom({
  toolchain,
  opamRepos,
  ...others
}: ToolchainOptions): ToolchainRequest {
  const given = {
    ...others,
    toolchain: toolchain === 'auto' ? undefined : toolchain,
    opamRepos: opamRepos?.length ? opamRepos : undefined,
  };
  const entries = Object.entries(given).map(([name, value]) => [name, askedBy('flag', value)]);
  return Object.fromEntries(entries) as ToolchainRequest;
}

export function valuesOf(request: ToolchainRequest): ToolchainOptions {
  const entries = Object.entries<Asked<unknown> | undefined>(request);
  return Object.fromEntries(entries.map(([name, asked]) => [name, asked?.value]));
}

/** The subject of a sentence such as "--coq asks for it". */
export function whoAsked(request: ToolchainRequest, name: keyof ToolchainRequest): string {
  const by = request[name]?.by ?? 'flag';
  if (by === 'flag') return `--${flagName(name, toolchainOptions[name])}`;
  return by === 'search' ? 'the search for a version' : path.basename(by.manifest);
}
