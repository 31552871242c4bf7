/** Which Coq or opam package has a library. scripts/write-libraries.js generates the tables. */
import { readFileSync } from 'node:fs';

import { z } from 'zod';

import { groupBy } from '../collections/group.js';
import { shippedPath } from '../files/locations.js';
import { lastPartOf } from '../text/qualified-name.js';
import { fullNameOf, type Require } from './requires.js';

const lists = z.record(z.string(), z.array(z.string()));
const byItem = lists.transform(
  (table) =>
    new Map(
      Object.entries(table).flatMap(([key, items]) => items.map((item) => [item, key] as const)),
    ),
);

export function readTable<T>(name: string, schema: z.ZodType<T>): T {
  return schema.parse(
    JSON.parse(readFileSync(shippedPath('images', 'libraries', `${name}.json`), 'utf8')),
  );
}

const ADDITIONS = readTable(
  'additions',
  z.strictObject({
    /** What the generated table lacks or has wrong. */
    libraries: byItem,
    /** The roots whose files older projects require without naming the root. */
    shortNames: z.array(z.string()),
    programs: byItem,
    /** What a library runs and Debian does not install with it. */
    runs: lists,
  }),
);
const PROVIDERS = new Map([...readTable('providers', byItem), ...ADDITIONS.libraries]);
const STANDARD = groupBy([...readTable('standard', byItem)], ([name]) => lastPartOf(name));

const STANDARD_ROOT = /^(Coq|Stdlib|Corelib)(\.|$)/;

export function hasStandardRoot(require: Require): boolean {
  return STANDARD_ROOT.test(fullNameOf(require));
}

/** The series of Debian's toolchains whose standard library has it. Empty if none does. */
export function seriesWithLibrary(require: Require): string[] {
  const [from, name] = [require.from ?? '', require.name].map((each) =>
    each.replace(STANDARD_ROOT, ''),
  );
  const matches = (STANDARD.get(lastPartOf(require.name)) ?? []).filter(
    ([known]) => `.${known}`.endsWith(`.${name ?? ''}`) && (!from || known.startsWith(`${from}.`)),
  );
  return [...new Set(matches.flatMap(([, series]) => series.split(' ')))];
}

export interface Provider {
  package: string;
  /** Set if the `Require` leaves out this root, and so works only if the root is opened with `-R`. */
  omittedRoot?: string;
}

/** The longest known start of the name decides. */
export function providerOf(require: Require): Provider | undefined {
  if (hasStandardRoot(require) || seriesWithLibrary(require).length > 0) return undefined;
  const parts = fullNameOf(require).split('.');
  const name = parts
    .map((_, i) => PROVIDERS.get(parts.slice(0, i + 1).join('.')))
    .findLast((each) => each !== undefined);
  if (name && parts.length > 1) return { package: name };

  for (const root of require.from ? [] : ADDITIONS.shortNames) {
    const byShortName = PROVIDERS.get(`${root}.${require.name}`);
    if (byShortName) return { package: byShortName, omittedRoot: root };
  }
  return undefined;
}

export function providerOfProgram(program: string): string | undefined {
  return ADDITIONS.programs.get(program);
}

export function packagesRunBy(opamName: string): string[] {
  return new Map(Object.entries(ADDITIONS.runs)).get(opamName) ?? [];
}
