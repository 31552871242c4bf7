/** Guesses the packages and compiler flags that a project needs and does not declare. */
import {
  hasStandardRoot,
  providerOf,
  providerOfProgram,
  seriesWithLibrary,
} from '../project/known-libraries.js';
import { compareVersions } from '../project/opam/version.js';
import { fullNameOf, type Require } from '../project/requires.js';
import type { CompileError } from '../trace/compile-errors.js';
import type { InferredDependency, Remedy } from './approach.js';

export interface Needs {
  packages: InferredDependency[];
  remedies: Remedy[];
}

export const NO_NEEDS: Needs = { packages: [], remedies: [] };

const MISSING_THEORY = /Theory "?([\w.]*\w)"? (?:has not been|not) found/g;
const MISSING_OCAML = /(?:Library "|ocamlfind: Package `)([\w-]+)[\w.-]*["'] not found/g;
const MISSING_PROGRAM =
  /([\w./-]+): (?:(?:command )?not found|No such file or directory)$|Program ([\w.-]+) not found/gim;

/** What older Coqs allowed or loaded by default, or an author's editor passed to Coq. */
const FLAGS_BY_ERROR: [RegExp, string][] = [
  [/^The reference [ln]ia was not found/, '-ri Coq.micromega.Lia'],
  [/Nested proofs are/, `-set 'Nested Proofs Allowed'`],
  [
    /The constructor .* (?:expects|is expected to be applied to) \d+ arg|The parameters do not bind in patterns/,
    `-set 'Asymmetric Patterns'`,
  ],
  [/should have type "?Set\b|while it is expected to have type "Set"/, '-impredicative-set'],
];
const FLAGS_BY_COMMAND: [RegExp, string][] = [
  [/^\s*(Recursive |Separate )?Extract(ion)?\s/, '-ri Coq.extraction.Extraction'],
  [
    /^\s*(Function|Functional Scheme)\s|\bfunctional (induction|inversion)\b/,
    '-ri Coq.funind.FunInd',
  ],
];

export function needsOfRequires(requiresByFile: [file: string, Require[]][]): Needs {
  return joinNeeds(
    requiresByFile.flatMap(([file, requires]) =>
      requires.map((require) => needsOf(require, `${file} requires ${fullNameOf(require)}`)),
    ),
  );
}

/** For what a build tool misses, as opposed to coqc. */
export function needsOfLog(log: string): Needs {
  const missed = (name: string) => `the build did not find ${name}`;
  const ofDune = [...log.matchAll(MISSING_THEORY)].map(([, name = '']) =>
    needsOf({ from: name, name: '_' }, missed(name)),
  );
  const ofOcaml = [...log.matchAll(MISSING_OCAML)]
    .map(([, name = '']) => ({ package: name, reason: missed(name) }))
    .filter((guess) => !/^(coq|rocq)(-core|-runtime)?$/.test(guess.package));
  const ofShell = [...log.matchAll(MISSING_PROGRAM)].flatMap(([, first, second]) => {
    const program = first ?? second ?? '';
    const name = providerOfProgram(program);
    return name ? { package: name, reason: `the build could not run ${program}` } : [];
  });
  return joinNeeds([...ofDune, { packages: [...ofOcaml, ...ofShell], remedies: [] }]);
}

/** Flags that any Coq would need. `text` is the line on which the error is. */
export function remediesForError({ file, line, message }: CompileError, text: string): Remedy[] {
  const isUnknown = /^Syntax error|was not found/i.test(message);
  return [
    ...FLAGS_BY_ERROR.filter(([pattern]) => pattern.test(message)),
    ...FLAGS_BY_COMMAND.filter(([pattern]) => isUnknown && pattern.test(text)),
  ].map(([, flags]) => ({ flags, reason: `${file} fails at line ${line ?? 0} without it` }));
}

/** Flags that only the Coq that reported the error needs, or takes. */
export function remediesForVersion({ file, message }: CompileError, series: string): Remedy[] {
  // Other libraries used to load it.
  if (message.startsWith('The reference omega was not') && compareVersions(series, '8.14') < 0)
    return [{ flags: '-ri Coq.omega.Omega', reason: `${file} uses omega and does not require it` }];
  // If a warning is an error, its message ends with the warning's name and categories.
  const name = /\[([a-z][\w.-]*),[\w.,-]+\]$/.exec(message.replace(/,\s+/g, ','))?.[1];
  return name
    ? [{ flags: `-w ${name}`, reason: `that warning is an error in ${file} otherwise` }]
    : [];
}

/** Whether neither Coq nor any known package has it. */
export function isUnprovided(require: Require): boolean {
  return (
    !hasStandardRoot(require) && seriesWithLibrary(require).length === 0 && !providerOf(require)
  );
}

/** Keeps the first reason for each. */
export function joinNeeds(all: Needs[]): Needs {
  const distinct = <T>(items: T[], keyOf: (item: T) => string) =>
    items.filter((item, i) => items.findIndex((other) => keyOf(other) === keyOf(item)) === i);
  return {
    packages: distinct(
      all.flatMap(({ packages }) => packages),
      (each) => each.package,
    ),
    remedies: distinct(
      all.flatMap(({ remedies }) => remedies),
      ({ flags }) => flags,
    ),
  };
}

function needsOf(require: Require, reason: string): Needs {
  const { package: name, omittedRoot: root } = providerOf(require) ?? {};
  return {
    packages: name ? [{ package: name, reason }] : [],
    remedies: root ? [{ flags: `-R "$(coqc -where)/user-contrib/${root}" ${root}`, reason }] : [],
  };
}
