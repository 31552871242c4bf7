/** Turns a coqc call into a sertop that is in the same state as that coqc at its first sentence. */
import { posix } from 'node:path';

import type { Command } from '../../engine/sandbox.js';
import { printSexp, type Sexp } from '../../term/sexp.js';
import { type CompilerOption, parseCompilerArguments } from '../../trace/compiler-arguments.js';
import type { Installation } from '../installation.js';
import { coqString, findingProbe, probeLoading } from '../probe.js';
import type { Invocation } from '../prover.js';

/** An empty folder in the image. */
const TOP_FOLDER = '/opt/coqtainer/top';

const SAME_FLAGS = new Map([
  ['-coqlib', '--coqlib'],
  ['-impredicative-set', '--impredicative-set'],
  ['-indices-matter', '--indices-matter'],
  ['-noinit', '--no_prelude'],
  ['-nois', '--no_prelude'],
]);

/** The first series whose sertop has the flag, or a sentence in its place. */
const TAKEN_SINCE = new Map([
  ['-coqlib', 811],
  ['-indices-matter', 811],
  ['-type-in-type', 811],
  ['-impredicative-set', 816],
  ...`-allow-rewrite-rules -exclude-dir -sprop-cumulative -no-template-check -load-ml-object
    -load-ml-source`
    .split(/\s+/)
    .map((flag) => [flag, Infinity] as const),
]);

/** 8.9 has no `--topfile`, and 8.10 answers no query about goals when it is given. */
const FIRST_WITH_TOPFILE = 811;

export interface Launch {
  command: Command;
  /** The request that opens the document, where flags cannot. */
  newDocument?: string;
  /** Sentences to run before the file's own, for the options that sertop lacks. */
  preamble: string[];
}

interface Binding {
  flag: string;
  folder: string;
  prefix: string;
}

/** The flag, if any, that keeps this sertop from seeing a file as coqc did. */
export function obstacleToSertop(
  call: Invocation,
  { series, hasProbe }: Installation,
): string | undefined {
  const { options } = parseCompilerArguments(call.args);
  const lacking = options.find(({ flag }) => series < (TAKEN_SINCE.get(flag) ?? 0));
  if (lacking || hasProbe || series < FIRST_WITH_TOPFILE) return lacking?.flag;

  // As flags, every -Q is applied before any -R, and a comma ends the folder.
  const bindings = bindingsOf(call);
  const isWithin = (inner: string, outer: string) => `${inner}/`.startsWith(`${outer}/`);
  const overlap = (a: Binding, b: Binding) =>
    a.prefix === b.prefix || isWithin(a.folder, b.folder) || isWithin(b.folder, a.folder);
  const isMisordered = bindings.some(
    (late, i) =>
      late.flag === '-Q' &&
      bindings.slice(0, i).some((early) => early.flag === '-R' && overlap(early, late)),
  );
  if (isMisordered) return '-Q after -R';
  return bindings.some(({ folder }) => folder.includes(',')) ? 'a comma in a folder' : undefined;
}

export function planLaunch(call: Invocation, library: string, installation: Installation): Launch {
  const { series } = installation;
  const { options } = parseCompilerArguments(call.args);
  const includes = options
    .filter(({ flag }) => flag === '-I' || flag === '-include')
    .map(({ values: [folder = '.'] }) => posix.resolve(call.cwd, folder));
  const loadPath = planLoadPath(call, includes, installation);
  const flags = options.flatMap(({ flag, values }) => {
    const same = SAME_FLAGS.get(flag);
    return same ? [same, ...values] : [];
  });
  const hasTopfile = series >= FIRST_WITH_TOPFILE;
  const document = hasTopfile ? [...namingFlags(library), ...flags] : ['--no_init'];
  const argv = ['sertop', '--print0', ...loadPath.flags, ...document];

  return {
    // coqc also looks for plugins in its -I folders, through findlib; sertop does not.
    command: findingProbe({ argv, cwd: call.cwd, env: environmentFor(call, series) }, includes),
    newDocument: hasTopfile ? undefined : newDocument(library, flags.includes('--no_prelude')),
    preamble: [
      // coqc also has its whole load path before it acts on any other option.
      ...loadPath.sentences,
      ...options.flatMap((option) => settingSentences(option, series)),
      ...options.flatMap(loadSentences),
    ],
  };
}

/** Sentences keep coqc's order and can add the current folder as coqc does. Flags do neither. */
function planLoadPath(
  call: Invocation,
  includes: string[],
  { series, hasProbe }: Installation,
): { flags: string[]; sentences: string[] } {
  const bindings = bindingsOf(call);
  if (hasProbe) {
    const { flags, sentence } = probeLoading(series);
    const bind = ({ flag, folder, prefix }: Binding) =>
      `Coqtainer_bind_${flag.slice(1)} ${coqString(folder)} ${coqString(prefix)}.`;
    const include = (folder: string) => `Coqtainer_include ${coqString(folder)}.`;
    return {
      flags,
      sentences: [sentence, 'Coqtainer_bind_cwd.', ...includes.map(include), ...bindings.map(bind)],
    };
  }

  const coqPath = coqPathOf(call.env);
  const unnamed = (folder: string) => ({ flag: '-Q', folder, prefix: '' });
  // This binds the folders inside as well, which would undo any other binding.
  if (bindings.length + coqPath.length === 0) bindings.push(unnamed('.'));
  if (series >= FIRST_WITH_TOPFILE) {
    const bind = ({ flag, folder, prefix }: Binding) => [flag, `${folder},${prefix}`];
    return {
      flags: [...includes.flatMap((folder) => ['-I', folder]), ...bindings.flatMap(bind)],
      sentences: [],
    };
  }
  const add = ({ flag, folder, prefix }: Binding) =>
    `Add ${flag === '-R' ? 'Rec ' : ''}LoadPath ${coqString(folder)}${prefix && ` as ${prefix}`}.`;
  return {
    flags: [],
    sentences: [
      ...includes.map((folder) => `Add ML Path ${coqString(folder)}.`),
      // These versions of sertop do not read COQPATH.
      ...[...coqPath.map(unnamed), ...bindings].map(add),
    ],
  };
}

/** 8.11 and 8.12 look for each folder of COQPATH under Coq's own, so it is given by way of the root. */
function environmentFor({ cwd, env }: Invocation, series: number): Invocation['env'] {
  if (!env.COQPATH || ![811, 812].includes(series)) return env;
  const fromAnywhere = (folder: string) => `${'../'.repeat(32)}.${posix.resolve(cwd, folder)}`;
  return { ...env, COQPATH: coqPathOf(env).map(fromAnywhere).join(':') };
}

function coqPathOf({ COQPATH = '' }: Invocation['env']): string[] {
  return COQPATH.split(':').filter((folder) => folder !== '');
}

function bindingsOf({ cwd, args }: Invocation): Binding[] {
  return parseCompilerArguments(args)
    .options.filter(({ flag }) => flag === '-Q' || flag === '-R')
    .map(({ flag, values: [folder = '.', prefix = ''] }) => ({
      flag,
      folder: posix.resolve(cwd, folder),
      prefix,
    }));
}

/** The module gets its name from a folder that holds nothing, whatever the load path says. */
function namingFlags(library: string): string[] {
  const prefix = library.split('.').slice(0, -1).join('.');
  return [
    ...(prefix ? ['-Q', `${TOP_FOLDER},${prefix}`] : []),
    `--topfile=${TOP_FOLDER}/${library.slice(library.lastIndexOf('.') + 1)}.v`,
  ];
}

function newDocument(library: string, withoutPrelude: boolean): string {
  const path = library
    .split('.')
    .reverse()
    .map((part) => ['Id', part]);
  const settings: Sexp[] = [['top_name', ['TopLogical', ['DirPath', path]]]];
  if (withoutPrelude) settings.push(['require_libs', []]);
  return printSexp(['NewDoc', settings]);
}

function loadSentences({ flag, values: [file = ''] }: CompilerOption): string[] {
  return /^-(lv?|load-vernac-source(-verbose)?)$/.test(flag) ? [`Load ${coqString(file)}.`] : [];
}

function settingSentences(
  { flag, values: [first = '', second = ''] }: CompilerOption,
  series: number,
): string[] {
  switch (flag) {
    case '-w':
    case '-W':
      return [`Set Warnings ${coqString(first)}.`];
    case '-set':
      return [setOption(first)];
    case '-unset':
      return [`Unset ${first}.`];
    case '-require':
      return [series < 818 ? `Require Import ${first}.` : `Require ${first}.`];
    case '-load-vernac-object':
      return [`Require ${first}.`];
    case '-ri':
    case '-require-import':
      return [`Require Import ${first}.`];
    case '-re':
    case '-require-export':
      return [`Require Export ${first}.`];
    case '-rfrom':
    case '-require-from':
      return [`From ${first} Require ${second}.`];
    case '-rifrom':
    case '-require-import-from':
      return [`From ${first} Require Import ${second}.`];
    case '-refrom':
    case '-require-export-from':
      return [`From ${first} Require Export ${second}.`];
    case '-unicode':
      return ['Require Import Utf8_core.'];
    case '-compat': {
      const module = `Compat.Coq${first.replace('.', '')}`;
      const roots = series === 820 && ['8.18', '8.19'].includes(first) ? ['Coq', 'Ltac2'] : ['Coq'];
      return roots.map((root) => `Require Import ${root}.${module}.`);
    }
    case '-mangle-names':
      return ['Set Mangle Names.', `Set Mangle Names Prefix ${coqString(first)}.`];
    case '-type-in-type':
      return ['Unset Universe Checking.'];
    case '-allow-sprop':
      return ['Set Allow StrictProp.'];
    case '-disallow-sprop':
      return ['Unset Allow StrictProp.'];
    default:
      return [];
  }
}

/** `-set "Printing Width=100"` */
function setOption(setting: string): string {
  const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(setting) ?? [];
  if (value === undefined || ['true', 'yes', 'on'].includes(value)) return `Set ${name}.`;
  if (['false', 'no', 'off', ''].includes(value)) return `Unset ${name}.`;
  return `Set ${name} ${/^\d+$/.test(value) ? value : coqString(value)}.`;
}
