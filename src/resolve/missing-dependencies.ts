/** Reads from a failed build which undeclared packages the project may need. */
import { readFile } from 'node:fs/promises';

import type { Plan } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import { mentionedIn } from '../project/opam/depends.js';
import type { BuiltProject } from '../trace/built-project.js';
import { fileOutcomes } from '../trace/outcomes.js';
import {
  distinct,
  guessFromLog,
  guessFromRequires,
  type InferredDependency,
  unprovided,
} from './infer.js';

export interface MissingDependencies {
  /** Packages to try, none of which the plan has already. */
  packages: InferredDependency[];
  /** The libraries that the build missed and that no known package has. */
  unknown: string[];
}

const NAMES_SHOWN = 3;

export async function findMissingDependencies(
  { project: { tree }, packages }: Plan,
  built: BuiltProject,
): Promise<MissingDependencies> {
  const files = fileOutcomes(built);
  const log = await readFile(built.log.path, 'utf8');
  // If the build never called Coq, any file may be the one that lacks something.
  const wasCalled = files.some(({ call }) => call);
  const libraries = wasCalled
    ? files.map(({ file, library }) => ({ file, name: library, implicit: true }))
    : [];
  const suspects = files
    .filter(({ status }) => !wasCalled || status === 'failed' || status === 'blocked')
    .map(({ file }) => file);

  const declared = packages
    .flatMap((each) => [each.name, ...mentionedIn(each.depends).map(({ name }) => name)])
    .map((name) => name.replace(/^rocq-/, 'coq-'));
  const guesses = distinct([
    ...(await guessFromRequires(tree, suspects, libraries)),
    ...guessFromLog(log, tree, libraries),
  ]);
  return {
    packages: guesses.filter((each) => !declared.includes(each.package)),
    unknown: unprovided(log),
  };
}

export function withUnknownLibraries(failure: CoqtainerError, unknown: string[]): CoqtainerError {
  if (unknown.length === 0) return failure;
  const { code, message, log, output } = failure;
  return new CoqtainerError(
    code,
    `${message} No known package has ${unknown.slice(0, NAMES_SHOWN).join(', ')}.`,
    {
      hint: 'If an opam package has it, name that with `coqtainer benchmark add SOURCE --depends PACKAGE`.',
      log,
      output,
    },
  );
}
