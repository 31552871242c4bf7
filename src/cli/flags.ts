import { Args, Errors, Flags, type Interfaces } from '@oclif/core';

import { MAX_TIMEOUT_SECONDS } from '../host/timers.js';
import type { PlanOptions } from '../image/plan.js';
import { BACKENDS, DEFAULT_DATASET, DETAILS } from '../model/vocabulary.js';
import { bytesOfSize } from '../text/size.js';
import type { BuildOptions } from '../trace/build.js';

export function parseSize(text: string): number {
  const bytes = bytesOfSize(text);
  if (bytes >= 0) return bytes;
  throw new Errors.CLIError(`Expected a size such as 512m or 8g, but got "${text}".`);
}

export const secondsFlag = Flags.custom<number>({
  helpValue: 'SECONDS',
  parse: (text) => {
    const seconds = Number(text);
    if (seconds > 0) return Promise.resolve(Math.min(seconds, MAX_TIMEOUT_SECONDS));
    throw new Errors.CLIError(`Expected a positive number of seconds, but got "${text}".`);
  },
});

export const sourceArgument = {
  source: Args.string({
    description: "A folder, a tarball, a Git URL or a benchmark's NAME.opam",
    required: true,
    ignoreStdin: true,
  }),
};

export const imageArgument = {
  image: Args.string({ description: "The image's name, as `image list` shows it", required: true }),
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

export const hostFlag = {
  host: Flags.string({ char: 'H', description: "The Docker engine's address", helpValue: 'URL' }),
};

export const sizeFlag = Flags.custom<number>({
  helpValue: 'SIZE',
  parse: (text) => Promise.resolve(parseSize(text)),
});

export const listFlag = (about: { description: string; helpValue: string }) =>
  Flags.string({ ...about, multiple: true, multipleNonGreedy: true });

export const proverFlag = {
  prover: Flags.option({
    description: 'What runs the sentences (default: sertop where the image has it)',
    options: BACKENDS,
  })(),
};

export const replayFlags = {
  ...datasetFlag,
  detail: Flags.option({
    description: '"text" leaves out syntax trees and terms',
    options: DETAILS,
    default: 'full',
  })(),
  ...proverFlag,
  'sentence-timeout': secondsFlag({
    description: 'Give up on a sentence after this long in the replay (default: ten minutes)',
  }),
};

export function replayOptions(flags: Interfaces.InferredFlags<typeof replayFlags>) {
  const { dataset, detail, prover, 'sentence-timeout': sentenceTimeout } = flags;
  return { dataset, detail, prover, sentenceTimeout };
}

export const benchmarkFlag = {
  benchmark: Flags.string({
    description: "The benchmark's folder",
    helpValue: 'DIR',
    default: '.',
  }),
};

const delimiterFlag = (description: string) => Flags.string({ description, helpValue: 'TEXT' });

export const polishFlags = {
  reverse: Flags.boolean({ description: 'Polish: put each operator after its operands' }),
  delimited: Flags.boolean({ description: 'Polish: write f(a, b), not f a b' }),
  exact: Flags.boolean({ description: 'Polish: leave nothing out, so that it parses back' }),
  open: delimiterFlag('Polish: what --delimited has for "("'),
  close: delimiterFlag('Polish: what --delimited has for ")"'),
  separator: delimiterFlag('Polish: what --delimited has for ", "'),
};

export const planFlags = {
  coq: Flags.string({
    description: "The Coq to use, whatever the opam file's bounds",
    helpValue: 'VERSION',
  }),
  toolchain: Flags.option({
    description: 'Where Coq comes from',
    options: ['auto', 'debian', 'opam'] as const,
    default: 'auto',
  })(),
  from: Flags.string({ description: 'Take Coq from this image of your own', helpValue: 'IMAGE' }),
  lock: Flags.string({
    description: 'Use exactly the environment of this lock',
    helpValue: 'FILE',
  }),
  ocaml: Flags.string({
    description: 'The OCaml for opam to build, or "system"',
    helpValue: 'VERSION',
  }),
  'opam-repo': listFlag({
    description: 'Replace or add an opam repository',
    helpValue: 'NAME=URL[#COMMIT]',
  }),
  commit: Flags.string({ description: 'The commit, branch or tag to take', helpValue: 'REV' }),
  build: Flags.string({ description: 'The shell command that builds it', helpValue: 'COMMAND' }),
  package: listFlag({
    description: 'Of several opam packages, take this one and what it needs',
    helpValue: 'NAME',
  }),
  ...hostFlag,
  // Accepted so that one set of flags serves `extract` and the commands that stop short of it.
  dataset: Flags.string({ hidden: true }),
};

export function planOptions(flags: Interfaces.InferredFlags<typeof planFlags>): PlanOptions {
  const { coq, toolchain, from, lock, ocaml, commit, build, host } = flags;
  return {
    coq,
    toolchain,
    from,
    lock,
    ocaml,
    commit,
    build,
    host,
    opamRepos: flags['opam-repo'],
    packages: flags.package,
  };
}

export const limitFlags = {
  jobs: Flags.integer({
    char: 'j',
    description: 'Files to work on at once',
    helpValue: 'N',
    min: 1,
  }),
  memory: sizeFlag({ description: "The container's memory, such as 8g" }),
  'build-timeout': secondsFlag({
    description: 'Stop the build after this long (default: four hours)',
  }),
};

export const buildFlags = {
  ...planFlags,
  name: Flags.string({ description: "The project's name in the dataset", helpValue: 'PROJECT' }),
  ...limitFlags,
  rebuild: Flags.boolean({ description: 'Build from nothing, whatever an earlier build has left' }),
  ...jsonFlag,
};

export function buildOptions(flags: Interfaces.InferredFlags<typeof buildFlags>): BuildOptions {
  const { name, jobs, memory, rebuild, 'build-timeout': buildTimeout } = flags;
  return { ...planOptions(flags), name, jobs, memory, rebuild, buildTimeout };
}

export const replayTimeoutFlag = (byDefault: string) => ({
  'replay-timeout': secondsFlag({
    description: `Stop the replay of all files after this long (default: ${byDefault})`,
  }),
});

export const tagFlag = {
  tag: listFlag({
    description: 'Only the repairs with this tag; * stands for any text',
    helpValue: 'TAG',
  }),
};
