/** Fixes `opam lint` errors. A field that cannot be fixed is kept as `x-own-FIELD`. */
import { OVERRIDES } from '../../project/manifest/overrides.js';
import { settingsSchema } from '../../project/manifest/settings.js';
import type { OpamDocument } from '../../project/opam/document.js';
import { type FieldJson, isSection, type ValueJson } from '../../project/opam/json.js';

const COMMANDS = ['build', 'install', 'remove', 'run-test', 'build-test', 'build-doc'];
const LABELS = [
  'maintainer',
  'author',
  'authors',
  'homepage',
  'license',
  'doc',
  'tags',
  'bug-reports',
];
const OTHERS = [
  'opam-version',
  'name',
  'version',
  'synopsis',
  'description',
  'dev-repo',
  'patches',
  'substs',
  'depends',
  'conflicts',
  'conflict-class',
  'depexts',
  'pin-depends',
  'messages',
  'post-messages',
  'setenv',
  'build-env',
  'available',
  'extra-source',
];
const KEPT = new Set([...COMMANDS, ...LABELS, ...OTHERS]);

/** A project's own file must not say where its source or its image comes from. */
const RESERVED = new Set([...Object.keys(settingsSchema.shape), OVERRIDES, 'x-clean']);

export function lintClean(own: OpamDocument): OpamDocument {
  let document = own;
  for (const [key, json] of Object.entries(own.fields)) {
    const fixed = fixField(key, json);
    document = document.with(key, fixed);
    if (fixed === undefined && !isSection(json) && !isBlank(json))
      document = document.with(`x-own-${key.replace(/\W/g, '-')}`, json);
  }
  return document;
}

/** The fields that every opam file must have. */
export function requiredFields(name: string): Record<string, string> {
  return { 'opam-version': '2.0', synopsis: `The Coq project ${name}`, maintainer: 'unknown' };
}

function fixField(key: string, json: FieldJson): FieldJson | undefined {
  if (RESERVED.has(key)) return undefined;
  if (key.startsWith('x-')) return json;
  if (!KEPT.has(key.split(' ')[0] ?? '') || isBlank(json)) return undefined;
  if (isSection(json)) return json;
  if (COMMANDS.includes(key)) return withMakeAsVariable(json);
  const text = JSON.stringify(json);
  switch (key) {
    case 'opam-version':
      return '2.0';
    case 'name':
      return typeof json === 'string' && /^[\w+-]+$/.test(json) ? json : undefined;
    case 'version':
      return typeof json === 'string' && /^[\w+.~-]+$/.test(json) ? json : undefined;
    case 'maintainer':
      return text.includes('contact@ocamlpro.com') ? undefined : json;
    case 'dev-repo':
      if (typeof json !== 'string') return undefined;
      if (/^(git|hg|darcs)[+:]/.test(json)) return json;
      return /^https?:\/\//.test(json) ? `git+${json}` : undefined;
    case 'available':
      return text.includes('ocaml-version') ? undefined : json;
    default:
      return json;
  }
}

function isBlank(json: FieldJson): boolean {
  if (Array.isArray(json)) return json.length > 0 && json.every(isBlank);
  return typeof json === 'string' && json.trim() === '';
}

function withMakeAsVariable(json: ValueJson): ValueJson {
  if (Array.isArray(json)) return json.map(withMakeAsVariable);
  if (typeof json === 'object') return { opam: json.opam.replace(/^(\[?)"make"/, '$1make') };
  return json === 'make' ? { opam: json } : json;
}
