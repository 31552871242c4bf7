import { Args, Errors, Flags, type Interfaces } from '@oclif/core';

import { DEFAULT_DATASET } from '../dataset/vocabulary.js';
import type { BuildOptions } from '../trace/build.js';

const GIBIBYTE = 2 ** 30;
/** Node's timers hold no more. */
const MAX_SECONDS = 2_000_000;

export function parseSize(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmgt]?)(?:i?b)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** ' kmgt'.indexOf(unit.toLowerCase() || ' '));
  if (bytes >= GIBIBYTE / 16) return bytes;
  throw new Errors.CLIError(
    `Expected a size of at least 64m, such as 512m or 8g, but got "${text}".`,
  );
}

export const secondsFlag = Flags.custom<number>({
  helpValue: 'SECONDS',
  parse: (text) => {
    const seconds = Number(text);
    if (seconds > 0) return Promise.resolve(Math.min(seconds, MAX_SECONDS));
    throw new Errors.CLIError(`Expected a positive number of seconds, but got "${text}".`);
  },
});

export const sourceArgument = {
  source: Args.string({ description: 'A folder, a tarball or a Git URL', required: true }),
};

export const jsonFlag = { json: Flags.boolean({ description: 'Print the result as JSON' }) };

export const datasetFlag = {
  dataset: Flags.string({
    description: "The dataset's folder",
    helpValue: 'DIR',
    default: DEFAULT_DATASET,
  }),
};

export const runFilterFlags = {
  ...datasetFlag,
  project: Flags.string({ description: 'Only runs of this project', helpValue: 'PROJECT' }),
  commit: Flags.string({
    description: 'Only runs of the commit whose id starts so',
    helpValue: 'ID',
  }),
  coq: Flags.string({ description: 'Only runs with this Coq', helpValue: 'VERSION' }),
};

export const buildFlags = {
  coq: Flags.string({
    description: "The Coq to use, whatever the opam file's bounds",
    helpValue: 'VERSION',
  }),
  toolchain: Flags.option({
    description: 'Where Coq comes from',
    options: ['auto', 'debian'] as const,
    default: 'auto',
  })(),
  commit: Flags.string({ description: 'The commit, branch or tag to take', helpValue: 'REV' }),
  name: Flags.string({ description: "The project's name in the dataset", helpValue: 'PROJECT' }),
  build: Flags.string({ description: 'The shell command that builds it', helpValue: 'COMMAND' }),
  package: Flags.string({
    description: 'Of several opam packages, build this one and what it needs',
    helpValue: 'NAME',
    multiple: true,
    multipleNonGreedy: true,
  }),
  jobs: Flags.integer({
    char: 'j',
    description: 'Files to work on at once',
    helpValue: 'N',
    min: 1,
  }),
  memory: Flags.custom<number>({
    description: "The container's memory, such as 8g",
    helpValue: 'SIZE',
    parse: (text) => Promise.resolve(parseSize(text)),
  })(),
  'build-timeout': secondsFlag({
    description: 'Stop the build after this long (default: four hours)',
  }),
  ...jsonFlag,
};

export function buildOptions(flags: Interfaces.InferredFlags<typeof buildFlags>): BuildOptions {
  const { coq, commit, name, build, jobs, memory } = flags;
  return {
    coq,
    commit,
    name,
    build,
    jobs,
    memory,
    packages: flags.package,
    buildTimeout: flags['build-timeout'],
  };
}
