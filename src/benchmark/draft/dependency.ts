import { isDeepStrictEqual } from 'node:util';

import type { Manifest } from '../../project/manifest/manifest.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import { NAME_AND_VERSION, parseDependency, printBounds } from '../../project/opam/depends.js';
import { type ValueJson, valueToJson } from '../../project/opam/json.js';
import { OpamSyntaxError } from '../../project/opam/lexer.js';
import { itemsOf, parseValue } from '../../project/opam/parser.js';

/** Converts `NAME` or `NAME.VERSION` to an item of `depends`. */
export function dependencyOf(request: string): ValueJson {
  const { name, bounds } = parseDependency(request);
  return bounds ? { opam: `"${name}" {${printBounds(bounds, JSON.stringify)}}` } : name;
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
