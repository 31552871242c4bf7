/** The arguments and flags that several commands share and that are not library options. */
import { Args, Flags } from '@oclif/core';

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

export const nameArgument = {
  name: Args.string({ description: "The project's name", required: true, ignoreStdin: true }),
};

export const selectionArgument = {
  name: Args.string({ description: 'Only this project', ignoreStdin: true }),
};

export const jsonFlag = { json: Flags.boolean({ description: 'Print the result as JSON' }) };

/** Accepted and ignored, so that a script can give the same flags to related commands. */
export const unusedDatasetFlag = { dataset: Flags.string({ hidden: true }) };

export const overrideFlags = {
  commit: Flags.string({ description: 'For this commit', helpValue: 'ID' }),
  coq: Flags.string({ description: 'For this Coq', helpValue: 'VERSION' }),
  ocaml: Flags.string({ description: 'For this OCaml', helpValue: 'VERSION' }),
};

const delimiterFlag = (description: string) => Flags.string({ description, helpValue: 'TEXT' });

export const polishFlags = {
  reverse: Flags.boolean({ description: 'Polish: put each operator after its operands' }),
  delimited: Flags.boolean({ description: 'Polish: write f(a, b), not f a b' }),
  exact: Flags.boolean({ description: 'Polish: leave nothing out, so that it parses back' }),
  open: delimiterFlag('Polish: what --delimited writes for "("'),
  close: delimiterFlag('Polish: what --delimited writes for ")"'),
  separator: delimiterFlag('Polish: what --delimited writes for ", "'),
};
