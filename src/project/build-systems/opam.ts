import { posix } from 'node:path';

import { quote } from 'shlex';

import { WORK_FOLDER } from '../../runtime/sandbox.js';
import {
  type EnvironmentUpdate,
  readEnvironment,
  readStepsForSourceTree,
  type Step,
} from '../opam/commands.js';
import { mentionedIn } from '../opam/depends.js';
import { type Variables, variablesOf } from '../opam/evaluate.js';
import type { OpamPackage } from '../opam/packages.js';
import { type BuildContext, type BuildSystem, JOBS } from './build-system.js';

/** Where a package is installed so that other packages in the same tree can use it. */
export const STAGE = posix.join(WORK_FOLDER, 'stage');

const USE_STAGE = [
  `export DESTDIR=${STAGE}`,
  'export COQPATH="$DESTDIR$(coqc -where)/user-contrib"',
  'export OCAMLPATH="$DESTDIR$(coqc -where)/..${OCAMLPATH:+:$OCAMLPATH}"',
  'mkdir -p "$COQPATH"',
];

/**
 * Placeholders for values that only the container knows; `shellWord` expands them. They cannot
 * clash with a real argument, which never has a NUL.
 */
const JOBS_MARK = '\0jobs\0';
const SWITCH_MARK = '\0switch\0';
const FOLDER_MARK = '\0folder\0';
const EXPANSIONS = new Map([
  [FOLDER_MARK, '"$PWD"'],
  [JOBS_MARK, JOBS],
  [SWITCH_MARK, `"\${OPAM_SWITCH_PREFIX:-${STAGE}}"`],
]);

export const opam: BuildSystem = (context) => {
  const packages = context.packages.filter((each) =>
    commandsOf(each, 'build', context).some(({ isDev }) => !isDev),
  );
  if (packages.length === 0) return Promise.resolve(undefined);

  const files = packages.map(({ file }) => file).join(', ');
  const reason = `${files} ${packages.length === 1 ? 'has a build field' : 'have build fields'}`;
  return Promise.resolve({ system: 'opam', reason, script: scriptFor(packages, context) });
};

function scriptFor(packages: OpamPackage[], context: BuildContext): string {
  const environment = packages
    .flatMap((each) => readEnvironment(each.fields.get('build-env'), variables(each, context)))
    .map(exportLine);
  const builds = packages.map((each) => commandsOf(each, 'build', context));
  if (packages.length > 1 && builds.every((commands) => commands.some(isDune))) {
    // dune finds one package from another only when it is asked for both at once.
    const together = `dune build -p ${quote(packages.map(({ name }) => name).join(','))} -j ${JOBS}`;
    const before = builds.flatMap((commands) => commands.slice(0, commands.findIndex(isDune)));
    const lines = [...new Set(before.map(commandLine)), together];
    return [...new Set(environment), ...continuingOnFailure(lines)].join('\n');
  }

  const needed = new Set(packages.flatMap((each) => mentionedIn(each.depends)).map((d) => d.name));
  const isStaged = ({ name }: OpamPackage) => needed.has(name);
  const commands = packages.flatMap((each) => [
    ...commandsOf(each, 'build', context),
    ...(isStaged(each) ? commandsOf(each, 'install', context) : []),
  ]);
  return [
    ...(packages.some(isStaged) ? USE_STAGE : []),
    ...environment,
    ...continuingOnFailure(commands.map(commandLine)),
  ].join('\n');
}

function isDune({ words: [program] }: Step): boolean {
  return program === 'dune';
}

function commandsOf(
  opamPackage: OpamPackage,
  field: 'build' | 'install',
  context: BuildContext,
): Step[] {
  // A build looks for its dependencies in the switch, which an install cannot write to.
  const prefix = field === 'build' ? SWITCH_MARK : STAGE;
  const steps = readStepsForSourceTree(
    opamPackage.fields.get(field),
    variables(opamPackage, context, prefix),
  );
  // `dune subst` writes the version from Git into the sources.
  return steps.filter(({ words, isDev }) => !(isDev && words.join(' ') === 'dune subst'));
}

function variables(
  opamPackage: OpamPackage,
  { installed }: BuildContext,
  prefix = SWITCH_MARK,
): Variables {
  const known: Record<string, string> = { prefix, jobs: JOBS_MARK, build: FOLDER_MARK };
  for (const folder of ['bin', 'lib', 'share', 'doc', 'etc', 'man'])
    known[folder] = `${prefix}/${folder}`;
  for (const [name, version] of Object.entries(installed)) {
    known[`${name}:installed`] = 'true';
    known[`${name}:version`] = version;
    known[`${name}:bin`] = `${SWITCH_MARK}/bin`;
    for (const folder of ['lib', 'share'])
      known[`${name}:${folder}`] = `${SWITCH_MARK}/${folder}/${name}`;
  }
  const lookUp = variablesOf(opamPackage, known);
  const ofPackage = (scope: string, variable: string): string | undefined => {
    const isOwn = scope === '_' || scope === opamPackage.name;
    if (isOwn && ['lib', 'share', 'doc', 'etc'].includes(variable))
      return `${prefix}/${variable}/${opamPackage.name}`;
    return lookUp(`${scope}:${variable}`) ?? (variable === 'installed' ? 'false' : undefined);
  };
  return (name) => {
    const [scopes = '', variable] = name.split(':');
    if (variable === undefined) return lookUp(name);
    if (variable !== 'enable' && !scopes.includes('+')) return ofPackage(scopes, variable);
    const asked = variable === 'enable' ? 'installed' : variable;
    const holds = scopes.split('+').every((scope) => ofPackage(scope, asked) === 'true');
    return variable === 'enable' ? (holds ? 'enable' : 'disable') : String(holds);
  };
}

function commandLine({ words: [program = '', ...args], isDev }: Step): string {
  // remake does not read MAKEFLAGS, which is how make is told to go on.
  const keepGoing = posix.basename(program) === 'remake' ? ['-k'] : [];
  const line = [program, ...keepGoing, ...args].map(shellWord).join(' ');
  // A release may lack what such a step needs.
  return isDev ? `${line} || true` : line;
}

function shellWord(word: string): string {
  const pieces = word.split(/(\0\w+\0)/).filter(Boolean);
  return pieces.map((piece) => EXPANSIONS.get(piece) ?? quote(piece)).join('') || "''";
}

function exportLine({ name, value, action }: EnvironmentUpdate): string {
  const before = action === 'append' ? `"\${${name}:+$${name}:}"` : '';
  const after = action === 'prepend' ? `"\${${name}:+:$${name}}"` : '';
  return `export ${name}=${before}${shellWord(value)}${after}`;
}

/** Runs every command even if one fails, so that one bad file does not block later commands. */
function continuingOnFailure(lines: string[]): string[] {
  if (lines.length === 1) return lines;
  return [...lines.map((line) => `${line} || failed=$?`), 'exit "${failed:-0}"'];
}
