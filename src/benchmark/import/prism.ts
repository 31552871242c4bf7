/** Converts PRISM's contexts to manifest overrides for which lookups give the same results. */
import { groupBy } from '../../collections/group.js';
import {
  conditionsOf,
  describeCondition,
  type OverrideContext,
} from '../../project/manifest/overrides.js';
import type { FieldJson } from '../../project/opam/json.js';
import { commandOfLine } from '../draft/commands.js';
import { dependencyOfFormula } from '../draft/dependency.js';
import { isSameUrl } from '../pin.js';
import type { Entry } from './entry.js';
import { type PrismContext, type PrismField, readPrismContexts } from './prism-storage.js';

type Converter = (items: string[], notes: string[]) => FieldJson;

const commands: Converter = (lines) => lines.map(commandOfLine);

const FIELDS: [PrismField, string, Converter][] = [
  ['build_cmd', 'build', commands],
  ['install_cmd', 'install', commands],
  ['clean_cmd', 'x-clean', commands],
  ['opam_dependencies', 'depends', dependencies],
  ['opam_repos', 'x-repositories', repositories],
  ['ignore_path_regex', 'x-ignore-regex', (patterns) => patterns],
  ['serapi_options', 'x-coq-options', (options) => options.join(' ')],
];

export function readPrism(file: string, text: string): Entry[] {
  const contexts = readPrismContexts(file, text);
  return [...groupBy(contexts, ({ name }) => name)].map(([name, own]) => entryOf(name, own));
}

function entryOf(name: string, all: PrismContext[]): Entry {
  const url = all.findLast((each) => each.url !== undefined)?.url;
  const isOurs = (each: PrismContext) => each.url === undefined || isSameUrl(each.url, url ?? '');
  const contexts = all.filter(isOurs);
  const notes = all
    .filter((each) => !isOurs(each))
    .map((each) => `The settings for ${each.url ?? ''} are left out.`);

  const pinned = contexts.findLast(({ commit }) => commit !== undefined);
  const commits = new Set(contexts.flatMap(({ commit }) => commit ?? []));
  if (commits.size > 1) notes.push(`Of its ${commits.size} commits, the last recorded is pinned.`);

  const settings = FIELDS.flatMap(([source, field, convert]) =>
    effective(contexts, source).map((context) => ({
      field,
      json: convert(context.fields[source] ?? [], notes),
      when: conditionOf(context),
    })),
  );
  return {
    name,
    url,
    commit: pinned?.commit,
    settings: [...settings, ...versions(contexts)],
    notes: [...new Set(notes)],
  };
}

/**
 * The contexts whose `field` some lookup can reach. In PRISM a URL outranks both versions, and a
 * manifest has only one URL, so a context without the URL is unreachable if one with it also
 * applies.
 */
function effective(contexts: PrismContext[], field: PrismField): PrismContext[] {
  const having = contexts.filter(({ fields }) => fields[field] !== undefined);
  const covers = (wide: PrismContext, narrow: PrismContext) =>
    conditionsOf(conditionOf(wide)).every(([key, wanted]) => narrow[key] === wanted);
  return having.filter(
    (each) =>
      each.url !== undefined ||
      !having.some((other) => other.url !== undefined && covers(other, each)),
  );
}

/** A commit gets the versions that it was last recorded with. */
function versions(contexts: PrismContext[]): Entry['settings'] {
  const settings = new Map<string, Entry['settings'][number]>();
  const put = (field: string, json: string | undefined, when: OverrideContext) => {
    if (json !== undefined)
      settings.set(`${field} ${describeCondition(when)}`, { field, json, when });
  };
  for (const { commit, coq, ocaml } of contexts) {
    put('x-coq', coq, { commit });
    put('x-ocaml', ocaml, { commit, coq });
  }
  return [...settings.values()];
}

function conditionOf({ commit, coq, ocaml }: PrismContext): OverrideContext {
  return { commit, coq, ocaml };
}

function dependencies(formulas: string[], notes: string[]): FieldJson {
  return formulas.flatMap((formula) => {
    const dependency = dependencyOfFormula(formula);
    if (dependency === undefined)
      notes.push(`The dependency ${formula} names no package, and is left out.`);
    return dependency ?? [];
  });
}

function repositories(entries: string[], notes: string[]): FieldJson {
  return entries.flatMap((entry) => {
    const [name = '', url] = entry.trim().split(/\s+/);
    // Every opam toolchain has these two, pinned.
    if (name === 'default' || name === 'coq-released') return [];
    if (url === undefined) notes.push(`The opam repository ${name} has no URL, and is left out.`);
    return url === undefined ? [] : `${name}=${url}`;
  });
}
