/** Guesses the opam packages that a project needs and does not declare. */
import { readFileSync } from 'node:fs';

import { z } from 'zod';

import { shippedPath } from '../files/locations.js';
import { opamNameSchema } from '../image/blueprint.js';
import { type Require, scanRequires } from '../project/requires.js';
import type { SourceTree } from '../project/tree.js';
import { type Library, resolveRequire } from '../trace/libraries.js';

export interface InferredDependency {
  package: string;
  /** The evidence, as a clause. */
  reason: string;
}

const byPackage = z.record(opamNameSchema, z.array(z.string())).transform((table) => {
  const pairs = Object.entries(table).flatMap(([name, keys]) =>
    keys.map((key) => [key, name] as const),
  );
  return new Map(pairs);
});
const PROVIDERS = z
  .strictObject({ libraries: byPackage, programs: byPackage })
  .parse(JSON.parse(readFileSync(shippedPath('images', 'libraries', 'providers.json'), 'utf8')));

/** Many builds leave these out. If one does not, its errors will tell. */
const OPTIONAL = /(^|\/)(tests?|test-suite|examples?|bench\w*|docs?|attic|old)\//i;

const MISSING_LIBRARY = [
  /physical path bound to logical path\s+(?:matching suffix\s+)?(?<name><>|[\w.]*\w)(?:\s+(?:with|and)\s+prefix\s+(?<from>[\w.]*\w))?/g,
  /Unable to locate library\s+(?<name>[\w.]*\w)(?:\s+with\s+prefix\s+(?<from>[\w.]*\w))?/g,
  /Theory "?(?<name>[\w.]*\w)"? (?:has not been|not) found/g,
];
const MISSING_OCAML = /(?:Library "|ocamlfind: Package `)([\w-]+)[\w.-]*["'] not found/g;
const MISSING_PROGRAM =
  /([\w./-]+): (?:(?:command )?not found|No such file or directory)$|Program ([\w.-]+) not found/gim;

/** Before any build: from the files that it is likely to compile. */
export function guessFromSources(tree: SourceTree): Promise<InferredDependency[]> {
  const likely = tree.coqFiles.filter((file) => !OPTIONAL.test(file));
  return guessFromRequires(tree, likely, []);
}

/** `libraries` are the project's own. Without them, any file of the right name counts as meant. */
export async function guessFromRequires(
  tree: SourceTree,
  files: string[],
  libraries: Library[],
): Promise<InferredDependency[]> {
  const guesses: InferredDependency[] = [];
  const isOwn = ownership(tree, libraries);
  for (const file of files) {
    const foreign = scanRequires(await tree.readText(file)).filter((each) => !isOwn(each));
    guesses.push(...foreign.flatMap((each) => providerOf(each, `${file} requires`)));
  }
  return distinct(guesses);
}

export function guessFromLog(
  log: string,
  tree: SourceTree,
  libraries: Library[],
): InferredDependency[] {
  const isOwn = ownership(tree, libraries);
  const ofCoq = missingLibraries(log)
    .filter((each) => !isOwn(each))
    .flatMap((each) => providerOf(each, 'the build did not find'));
  const ofOcaml = [...log.matchAll(MISSING_OCAML)]
    .map(([, name = '']) => ({ package: name, reason: `the build did not find ${name}` }))
    .filter((guess) => !/^(coq|rocq)(-core|-runtime)?$/.test(guess.package));
  const ofShell = [...log.matchAll(MISSING_PROGRAM)].flatMap(([, first, second]) => {
    const program = first ?? second ?? '';
    const name = PROVIDERS.programs.get(program);
    return name ? { package: name, reason: `the build could not run ${program}` } : [];
  });
  return distinct([...ofCoq, ...ofOcaml, ...ofShell]);
}

/** The libraries that the build missed and that no known package has. */
export function unprovided(log: string): string[] {
  const unknown = missingLibraries(log).filter((each) => providerOf(each, '').length === 0);
  return [...new Set(unknown.map(fullName))];
}

export function distinct(guesses: InferredDependency[]): InferredDependency[] {
  return guesses.filter((guess, i) => guesses.findIndex((g) => g.package === guess.package) === i);
}

function missingLibraries(log: string): Require[] {
  return MISSING_LIBRARY.flatMap((pattern) => [...log.matchAll(pattern)]).map(({ groups = {} }) => {
    const { from, name = '' } = groups;
    return name === '<>' ? { from: undefined, name: from ?? '' } : { from, name };
  });
}

function ownership(tree: SourceTree, libraries: Library[]): (require: Require) => boolean {
  if (libraries.length > 0) return (require) => resolveRequire(require, libraries) !== undefined;
  const names = new Set(tree.coqFiles.map((file) => /([^/]*)\.v$/.exec(file)?.[1]));
  return ({ name }) => names.has(name.split('.').at(-1));
}

/** The longest known start of its name decides. */
function providerOf(require: Require, evidence: string): InferredDependency[] {
  const parts = fullName(require).split('.');
  const name = parts
    .map((_, i) => PROVIDERS.libraries.get(parts.slice(0, i + 1).join('.')))
    .findLast((each) => each !== undefined);
  return name ? [{ package: name, reason: `${evidence} ${fullName(require)}` }] : [];
}

function fullName({ from, name }: Require): string {
  return from ? `${from}.${name}` : name;
}
