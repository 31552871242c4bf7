/** The `error:` tags, which say how a file's packages and compiler arguments have changed. */
import { posix } from 'node:path';

import type { StoredFile, StoredRun } from '../dataset/stored.js';
import { listToolchains } from '../image/toolchains.js';
import { PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import { withCoqPrefix } from '../project/opam/depends.js';
import { compareText } from '../text/compare.js';
import { parseCompilerArguments } from '../trace/compiler-arguments.js';
import { relativeToProject } from '../trace/compiler-calls.js';

type Environment = StoredRun['run']['environment'];
type Call = Pick<StoredFile, 'cwd' | 'args'>;

/** These flags have tags of their own, or only control where output goes and how much there is. */
const NO_FLAG_TAG =
  /^-([QRIwo]|include|nI|boot|set|unset|q|quiet|time.*|dump-glob|no-?glob|color|native-output-dir)$/;

export function dependencyTags(old: Environment, next: Environment): string[] {
  const [before, after] = [dependenciesOf(old), dependenciesOf(next)];
  return asErrorTags(
    [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
      if (before.get(name) === after.get(name)) return [];
      const change = !before.has(name) ? 'new' : after.has(name) ? 'updated' : 'dropped';
      return `${change}-dependency:${name}`;
    }),
  );
}

export function argumentTags(old: Call, next: Call): string[] {
  const [before, after] = [readArguments(old), readArguments(next)];
  const only = (one: string[], other: string[]) => one.filter((each) => !other.includes(each));
  const flipped = (setting: string) =>
    setting.replace(/^\w+/, (verb) => (verb === 'Set' ? 'Unset' : 'Set'));
  return asErrorTags([
    ...only(after.includes, before.includes).map((path) => `added-I-path:${path}`),
    ...only(before.includes, after.includes).map((path) => `dropped-I-path:${path}`),
    ...bindingTags(before.bindings, after.bindings),
    ...only(after.settings, before.settings),
    ...only(before.settings, after.settings).map(flipped),
    ...[...new Set([...before.warnings.keys(), ...after.warnings.keys()])].flatMap((name) => {
      const state = after.warnings.get(name) ?? 'enabled';
      return state === (before.warnings.get(name) ?? 'enabled') ? [] : `warning-${state}:${name}`;
    }),
    ...only(after.flags, before.flags).map((flag) => `added-flag:${flag}`),
    ...only(before.flags, after.flags).map((flag) => `removed-flag:${flag}`),
  ]);
}

function asErrorTags(tags: string[]): string[] {
  return [...new Set(tags)].sort(compareText).map((tag) => `error:${tag}`);
}

let opamNames: Map<string, string> | undefined;

/** Versions by opam name. Of Debian's packages, only libraries that a project can ask for count. */
function dependenciesOf({ coq, ocaml, packages, opam_packages }: Environment): Map<string, string> {
  opamNames ??= new Map(
    listToolchains()
      .flatMap((each) => (each.kind === 'debian' ? Object.entries(each.libraries) : []))
      .filter(
        ([name, { package: debian }]) =>
          /^(coq|rocq)-/.test(name) && !/^(lib)?(coq|rocq)(-core|-stdlib)?$/.test(debian),
      )
      .map(([name, library]) => [library.package, withCoqPrefix(name)]),
  );
  const fromDebian = Object.entries(packages).flatMap(([debian, version]): [string, string][] => {
    const name = opamNames?.get(debian);
    return name === undefined ? [] : [[name, version.replace(/^\d+:|-[^-]*$/g, '')]];
  });
  return new Map([...fromDebian, ...Object.entries({ ...opam_packages, coq, ocaml })]);
}

interface Binding {
  kind: string;
  path: string;
  name: string;
}

function readArguments({ cwd, args }: Call) {
  const { options } = parseCompilerArguments(args ?? []);
  // dune also names the folders of Coq itself and of installed libraries, which are dependencies.
  const isInstalled = (value = '') => posix.isAbsolute(value) && !value.startsWith(PROJECT_FOLDER);
  const given = (pattern: RegExp) =>
    options.filter(({ flag, values }) => pattern.test(flag) && !isInstalled(values[0]));
  // Paths are given as in the source tree, although dune compiles under `_build`.
  const place = (path = '.') =>
    (posix.isAbsolute(path) ? relativeToProject(path) : posix.join(cwd ?? '.', path))
      .replace(/(^|\/)_build\/[^/]+(\/|$)/, '$1')
      .replace(/(.)\/$/, '$1') || '.';
  const states: Record<string, string> = { '-': 'disabled', '+': 'elevated' };
  return {
    includes: given(/^-(I|include)$/).map(({ values }) => place(values[0])),
    bindings: given(/^-[QR]$/).map(({ flag, values: [path, name = ''] }) => ({
      kind: flag.slice(1),
      path: place(path),
      name,
    })),
    settings: given(/^-(un)?set$/).map(
      ({ flag, values }) => `${flag === '-set' ? 'Set' : 'Unset'}:${values.join()}`,
    ),
    warnings: new Map(
      given(/^-w$/)
        .flatMap(({ values }) => values.join().split(/[, ]+/))
        .map((each) => [each.replace(/^[-+]/, ''), states[each.charAt(0)] ?? 'enabled']),
    ),
    flags: options
      .filter(({ flag }) => !NO_FLAG_TAG.test(flag))
      .map(({ flag, values }) => [flag.slice(1).replaceAll('-', '_'), ...values].join('=')),
  };
}

function bindingTags(before: Binding[], after: Binding[]): string[] {
  const agree = (a: Binding, b: Binding, ...fields: (keyof Binding)[]) =>
    fields.every((field) => a[field] === b[field]);
  const only = (one: Binding[], other: Binding[]) =>
    one.filter((a) => !other.some((b) => agree(a, b, 'kind', 'path', 'name')));
  const dropped = only(before, after);
  const tags = only(after, before).map((now) => {
    const take = (...fields: (keyof Binding)[]) => {
      const index = dropped.findIndex((was) => agree(was, now, ...fields));
      return index < 0 ? undefined : dropped.splice(index, 1)[0];
    };
    const { kind, path, name } = now;
    let was = take('path', 'name');
    if (was) return `changed-${was.kind}-to-${kind}:${path},${name}`;
    if ((was = take('kind', 'path')))
      return `changed-logical-${kind}-path:${path}(${was.name} -> ${name})`;
    if ((was = take('kind', 'name')))
      return `changed-physical-${kind}-path:${name}(${was.path} -> ${path})`;
    return `added-${kind}-path:${path},${name}`;
  });
  return [
    ...tags,
    ...dropped.map(({ kind, path, name }) => `dropped-${kind}-path:${path},${name}`),
  ];
}
