/** The pinned toolchains in `images/`. */
import { readdirSync, readFileSync } from 'node:fs';

import { z } from 'zod';

import { shippedPath } from '../files/locations.js';
import { compareVersions } from '../project/opam/version.js';
import {
  debianPackageSchema,
  type DebianToolchain,
  debianToolchainSchema,
  type OpamToolchain,
  opamToolchainSchema,
  versionSchema,
} from './blueprint.js';

const debianDefinitionSchema = debianToolchainSchema.omit({ repositories: true }).extend({
  /** The version of the standard library, which from Rocq 9 is released by itself. */
  stdlib: versionSchema.optional(),
  /** What a project may depend on, by opam name. */
  libraries: z.record(
    z.string(),
    z.strictObject({ package: debianPackageSchema, version: z.string().optional() }),
  ),
});
export type DebianDefinition = z.infer<typeof debianDefinitionSchema>;

const definitionSchema = z.discriminatedUnion('kind', [
  debianDefinitionSchema,
  opamToolchainSchema,
]);
export type Definition = DebianDefinition | OpamToolchain;

let definitions: Definition[] | undefined;

/** Newest first. */
export function listToolchains(): readonly Definition[] {
  return (definitions ??= readDefinitions());
}

function readDefinitions(): Definition[] {
  return readdirSync(shippedPath('images'))
    .filter((file) => file.endsWith('.json'))
    .sort()
    .map((file) =>
      definitionSchema.parse(JSON.parse(readFileSync(shippedPath('images', file), 'utf8'))),
    )
    .sort((a, b) => compareVersions(b.coq, a.coq));
}

/** Undefined for the toolchain of a lock whose suite is no longer shipped. */
export function definitionOf({ suite }: DebianToolchain): DebianDefinition | undefined {
  return listToolchains()
    .filter((each) => each.kind === 'debian')
    .find((each) => each.suite === suite);
}

/** `8.20` for `8.20.1`. */
export function seriesOf(version: string): string {
  return version.split(/[.+]/).slice(0, 2).join('.');
}

export function listSeries(definitions: Definition[]): string {
  return [...new Set(definitions.map(({ coq }) => seriesOf(coq)))].join(', ');
}

/** opam has every release of a series, so a definition also covers the earlier patch releases. */
export function releasesOf(definition: Definition): Definition[] {
  if (definition.kind === 'debian') return [definition];
  const newest = Number(definition.coq.split('.')[2]);
  return Array.from({ length: newest + 1 }, (_, back) => {
    const coq = `${seriesOf(definition.coq)}.${newest - back}`;
    const packages = Object.entries(definition.packages).map(
      ([name, version]): [string, string] => [name, version === definition.coq ? coq : version],
    );
    return { ...definition, coq, packages: Object.fromEntries(packages) };
  });
}
