import { Args, Flags, type Interfaces } from '@oclif/core';

import {
  benchmarkFlag,
  hostFlag,
  jsonFlag,
  limitFlags,
  listFlag,
  planFlags,
  replayFlags,
  replayOptions,
} from './flags.js';

export const runFlags = {
  ...benchmarkFlag,
  ...limitFlags,
  ...replayFlags,
  ...hostFlag,
  ...jsonFlag,
};

export function runOptions(flags: Interfaces.InferredFlags<typeof runFlags>) {
  const { benchmark, jobs, memory, host, 'build-timeout': buildTimeout } = flags;
  return { benchmark, jobs, memory, host, buildTimeout, ...replayOptions(flags) };
}

export const checkFlags = {
  coq: planFlags.coq,
  toolchain: planFlags.toolchain,
  from: planFlags.from,
  ocaml: planFlags.ocaml,
  'opam-repo': planFlags['opam-repo'],
  ...runFlags,
};

export function checkOptions(flags: Interfaces.InferredFlags<typeof checkFlags>) {
  const { coq, toolchain, from, ocaml, 'opam-repo': opamRepos } = flags;
  return { ...runOptions(flags), coq, toolchain, from, ocaml, opamRepos };
}

export const selectionArgument = {
  name: Args.string({ description: 'Only this project', ignoreStdin: true }),
};

export const selectionFlag = {
  project: listFlag({ description: 'Only these projects', helpValue: 'NAME' }),
};

export function selection({ name }: { name?: string }, { project = [] }: { project?: string[] }) {
  return { projects: name === undefined ? project : [name, ...project] };
}

export const nameArgument = {
  name: Args.string({ description: "The project's name", required: true, ignoreStdin: true }),
};

export const contextFlags = {
  commit: Flags.string({ description: 'For this commit', helpValue: 'ID' }),
  coq: Flags.string({ description: 'For this Coq', helpValue: 'VERSION' }),
  ocaml: Flags.string({ description: 'For this OCaml', helpValue: 'VERSION' }),
};
