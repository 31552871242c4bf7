/** The opam packages that Coq itself comes in, which differ from version to version. */
import { allows, type Dependency } from '../project/opam/depends.js';
import { compareVersions } from '../project/opam/version.js';

export function isCoq({ name }: Dependency): boolean {
  return /^(coq|coqide-server|(coq|rocq)-(core|stdlib)|rocq-(prover|runtime))$/.test(name);
}

export function isRocq(version: string): boolean {
  return compareVersions(version, '9') >= 0;
}

/** The packages of a whole installation, by name. From Rocq 9, `stdlib` has a version of its own. */
export function partsOfCoq(coq: string, stdlib = coq): Record<string, string> {
  const isSince = (series: string) => compareVersions(coq, series) >= 0;
  return {
    ...(!isSince('9.2') && { coq }),
    ...(isSince('8.17') && { 'coq-core': coq, 'coqide-server': coq, 'coq-stdlib': stdlib }),
    ...(isRocq(coq) && { 'rocq-runtime': coq, 'rocq-core': coq, 'rocq-stdlib': stdlib }),
  };
}

/**
 * What must be installed to meet a dependency on a part of Coq, or true if nothing must. Only the
 * standard library keeps its bounds, since the choice of Coq has settled the others.
 */
export function lackedPart(
  dependency: Dependency,
  coq: string,
  installed: Record<string, string>,
): Dependency | true {
  const part = isRocq(coq) ? asPartOfRocq(dependency) : { ...dependency, bounds: undefined };
  const version = installed[part.name];
  if (version !== undefined) return allows(part.bounds, version) || part;
  return !(part.name in partsOfCoq(coq)) || part;
}

/** `coq` would tie Rocq to its first standard library, and all that it adds is the old commands. */
export function asPartOfRocq(dependency: Dependency): Dependency {
  const { name } = dependency;
  if (name.endsWith('-stdlib')) return { ...dependency, name: 'rocq-stdlib' };
  const standIn = { coq: 'coq-core', 'rocq-prover': 'rocq-stdlib' }[name];
  return { type: 'package', name: standIn ?? name, bounds: undefined };
}
