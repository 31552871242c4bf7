/** Joins all that a project needs into one list of opam packages, as if it had declared it. */
import { isSamePackage } from '../project/dependencies.js';
import type { OverrideContext } from '../project/manifest/overrides.js';
import { mentionedIn, parseDependency } from '../project/opam/depends.js';
import { type OpamPackage, packageOf } from '../project/opam/packages.js';
import type { Project } from '../project/project.js';
import { packagesAt } from './follow-manifest.js';

/** A package that only needs `requests`. `asker` takes the place of its file in messages. */
export function packageNeeding(asker: string, requests: string[] = []): OpamPackage[] {
  if (requests.length === 0) return [];
  const depends = { type: 'and' as const, parts: requests.map(parseDependency) };
  return [{ ...packageOf(asker, new Map()), depends }];
}

/**
 * `own` and the packages of the projects that are installed first. A package in the list is never
 * asked of Debian or opam, so each project also gets the names by which the others call it.
 */
export function withSupplied(
  own: OpamPackage[],
  { dependencies = [] }: Project,
  context: OverrideContext,
): OpamPackage[] {
  if (dependencies.length === 0) return own;
  const supplied = dependencies.flatMap((project) =>
    packagesAt(project, { ...context, commit: project.commit?.id }).map((each) => ({
      ...each,
      file: `${project.name}'s ${each.file}`,
    })),
  );
  const isSupplied = (name: string) =>
    [...dependencies, ...supplied].some((each) => isSamePackage(each.name, name));

  const all = [...supplied, ...own];
  const aliases = all
    .flatMap(({ depends }) => mentionedIn(depends))
    .filter(({ name }) => isSupplied(name))
    .map(({ name }) => packageOf(`${name}.opam`, new Map()));
  return [...aliases, ...all].map((each) => ({
    ...each,
    pins: each.pins.filter((pin) => !isSupplied(pin.package.replace(/\..*/, ''))),
  }));
}
