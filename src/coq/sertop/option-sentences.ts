/** The sentences that do what one of coqc's options does. */
import type { CompilerOption } from '../../trace/compiler-arguments.js';
import { coqString } from '../probe.js';

export function loadSentences({ flag, values: [file = ''] }: CompilerOption): string[] {
  return /^-(lv?|load-vernac-source(-verbose)?)$/.test(flag) ? [`Load ${coqString(file)}.`] : [];
}

export function settingSentences(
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
