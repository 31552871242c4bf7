/** Turns a coqc call into a sertop that is in the same state as that coqc at its first sentence. */
import { posix } from 'node:path';

import type { Command } from '../../engine/sandbox.js';
import { type CompilerOption, parseCompilerArguments } from '../../trace/compiler-arguments.js';
import type { CompilerCall } from '../../trace/compiler-calls.js';
import { coqString, LOAD_PROBE, PROBE_FOLDER } from '../probe.js';

/** An empty folder in the image. */
const TOP_FOLDER = '/opt/coqtainer/top';

const SAME_FLAGS = new Map([
  ['-coqlib', '--coqlib'],
  ['-impredicative-set', '--impredicative-set'],
  ['-indices-matter', '--indices-matter'],
  ['-noinit', '--no_prelude'],
  ['-nois', '--no_prelude'],
]);

export interface Launch {
  command: Command;
  /** Sentences to run before the file's own, for the options that sertop lacks. */
  preamble: string;
}

export function planLaunch(
  { cwd, args, env }: Pick<CompilerCall, 'cwd' | 'args' | 'env'>,
  library: string,
): Launch {
  const { options } = parseCompilerArguments(args);
  const flags = options.flatMap(({ flag, values }) => {
    const same = SAME_FLAGS.get(flag);
    return same ? [same, ...values] : [];
  });
  // coqc also looks for plugins in its -I folders, through findlib; sertop does not.
  const includes = options
    .filter(({ flag }) => flag === '-I' || flag === '-include')
    .map(({ values: [folder = '.'] }) => posix.resolve(cwd, folder));
  const extendPath =
    'OCAMLPATH=$1${OCAMLPATH:+:$OCAMLPATH} && export OCAMLPATH && shift && exec "$@"';
  const withPlugins = ['sh', '-c', extendPath, 'sh', [...includes, PROBE_FOLDER].join(':')];

  // sertop would apply every -Q before any -R and leave out the current folder, so the probe sets
  // the load path instead. The module then gets its name from a folder that holds nothing.
  const prefix = library.split('.').slice(0, -1).join('.');
  const naming = [
    ...(prefix ? ['-Q', `${TOP_FOLDER},${prefix}`] : []),
    `--topfile=${TOP_FOLDER}/${library.slice(library.lastIndexOf('.') + 1)}.v`,
  ];

  return {
    command: { argv: [...withPlugins, 'sertop', '--print0', ...naming, ...flags], cwd, env },
    preamble: [
      LOAD_PROBE,
      'Coqtainer_bind_cwd.',
      ...includes.map((folder) => `Coqtainer_include ${coqString(folder)}.`),
      // coqc also has its whole load path before it acts on any other option.
      ...options.flatMap(bindingSentences),
      ...options.flatMap(settingSentences),
      ...options.flatMap(loadSentences),
    ].join('\n'),
  };
}

function bindingSentences({ flag, values }: CompilerOption): string[] {
  if (flag !== '-Q' && flag !== '-R') return [];
  return [`Coqtainer_bind_${flag.slice(1)} ${values.map(coqString).join(' ')}.`];
}

function loadSentences({ flag, values: [file = ''] }: CompilerOption): string[] {
  return /^-(lv?|load-vernac-source(-verbose)?)$/.test(flag) ? [`Load ${coqString(file)}.`] : [];
}

function settingSentences({ flag, values: [first = '', second = ''] }: CompilerOption): string[] {
  switch (flag) {
    case '-w':
    case '-W':
      return [`Set Warnings ${coqString(first)}.`];
    case '-set':
      return [setOption(first)];
    case '-unset':
      return [`Unset ${first}.`];
    case '-require':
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
      const roots = ['8.18', '8.19'].includes(first) ? ['Coq', 'Ltac2'] : ['Coq'];
      return roots.map((root) => `Require Import ${root}.${module}.`);
    }
    case '-mangle-names':
      return ['Set Mangle Names.', `Set Mangle Names Prefix ${coqString(first)}.`];
    case '-type-in-type':
      return ['Unset Universe Checking.'];
    case '-disallow-sprop':
      return ['Unset Allow StrictProp.'];
    case '-allow-rewrite-rules':
      return ['Coqtainer_allow_rewrite_rules.'];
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
