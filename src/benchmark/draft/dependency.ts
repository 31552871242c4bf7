import { isDeepStrictEqual } from 'node:util';

import { CoqtainerError } from '../../model/errors.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import { type ValueJson, valueToJson } from '../../project/opam/json.js';
import { OpamSyntaxError } from '../../project/opam/lexer.js';
import { itemsOf, parseValue } from '../../project/opam/parser.js';

const NAME_AND_VERSION = /^(\w[\w+-]*)(?:\.(\w[\w+.~-]*))?$/;

/** Converts `NAME` or `NAME.VERSION`, as `opam install` takes them, to an item of `depends`. */
export function dependencyOf(request: string): ValueJson {
  const [, name, version] = NAME_AND_VERSION.exec(request.trim()) ?? [];
  if (name !== undefined)
    return version === undefined ? name : { opam: `"${name}" {= "${version}"}` };
  throw new CoqtainerError('usage', `"${request}" is not an opam package.`, {
    hint: 'Give NAME or NAME.VERSION, such as coq-stdpp.1.11.0.',
  });
}

/** Parses an item of `depends` in opam's syntax. Undefined if it does not name a package. */
export function dependencyOfFormula(text: string): ValueJson | undefined {
  try {
    const value = parseValue(text);
    if (value.type !== 'string') return text.includes('"') ? valueToJson(value) : undefined;
    return NAME_AND_VERSION.test(value.value) ? dependencyOf(value.value) : undefined;
  } catch (error) {
    if (error instanceof OpamSyntaxError) return undefined;
    throw error;
  }
}

/** Adds any missing `items` to the `depends` field that applies in `context`. */
export function withDependencies(
  manifest: Manifest,
  context: OverrideContext,
  items: ValueJson[],
): Manifest {
  const declared = itemsOf(manifest.packageAt(context).fields.get('depends')).map(valueToJson);
  const more = items.filter((item) => !declared.some((each) => isDeepStrictEqual(each, item)));
  if (more.length === 0) return manifest;
  return manifest.set('depends', [...declared, ...more], manifest.conditionFor('depends', context));
}
