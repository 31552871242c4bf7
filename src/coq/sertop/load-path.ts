/** Gives sertop the load path that coqc had. */
import { posix } from 'node:path';

import { parseCompilerArguments } from '../../trace/compiler-arguments.js';
import type { Installation } from '../installation.js';
import { coqString, sentenceToLoadProbe } from '../probe.js';
import type { Invocation } from '../prover.js';

/** 8.9 has no `--topfile`, and 8.10 answers no query about goals when it is given. */
export const FIRST_WITH_TOPFILE = 811;

interface Binding {
  flag: string;
  folder: string;
  prefix: string;
}

export function obstacleInLoadPath(
  call: Invocation,
  { series, hasProbe }: Installation,
): string | undefined {
  if (hasProbe || series < FIRST_WITH_TOPFILE) return undefined;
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

/** Sentences keep coqc's order and can add the current folder as coqc does. Flags do neither. */
export function planLoadPath(
  call: Invocation,
  includes: string[],
  { series, hasProbe }: Installation,
): { flags: string[]; sentences: string[] } {
  const bindings = bindingsOf(call);
  const coqPath = coqPathOf(call.env);
  const unnamed = (folder: string) => ({ flag: '-Q', folder, prefix: '' });
  // These versions of sertop do not read COQPATH.
  const unread = series < FIRST_WITH_TOPFILE ? coqPath.map(unnamed) : [];
  if (hasProbe) {
    const bind = ({ flag, folder, prefix }: Binding) =>
      `Coqtainer_bind_${flag.slice(1)} ${coqString(folder)} ${coqString(prefix)}.`;
    const include = (folder: string) => `Coqtainer_include ${coqString(folder)}.`;
    return {
      flags: [],
      sentences: [
        sentenceToLoadProbe(series),
        'Coqtainer_bind_cwd.',
        ...includes.map(include),
        ...[...unread, ...bindings].map(bind),
      ],
    };
  }

  // `-Q .` also binds all subfolders, which would override any other binding.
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
      ...[...unread, ...bindings].map(add),
    ],
  };
}

/**
 * 8.11 and 8.12 resolve each folder of COQPATH against Coq's own folder, so each is rewritten as a
 * relative path that first climbs to the root.
 */
export function environmentFor({ cwd, env }: Invocation, series: number): Invocation['env'] {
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
