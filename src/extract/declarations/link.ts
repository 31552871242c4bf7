/** Follows what declarations need, across files and libraries, to the axioms that they rest on. */
import {
  isTactic,
  type StoredAxioms,
  type StoredDeclarations,
} from '../../dataset/stored-declarations.js';
import { compareText } from '../../text/compare.js';

/** Null if they are not known. */
type Axioms = string[] | null;

/** Undefined if no such library is loaded, and null if its declarations could not be read. */
export type AxiomsOfLibrary = (library: string) => Promise<StoredAxioms | null> | undefined;

const NONE: string[] = [];

export async function linkAxioms(
  { isComplete, declarations, proofs }: StoredDeclarations,
  ofLibrary: AxiomsOfLibrary,
): Promise<StoredAxioms> {
  const own = new Map(
    declarations.filter((each) => !isTactic(each)).map((each) => [each.name, each]),
  );
  const known = new Map<string, Axioms>();
  for (const needs of [...declarations.map((each) => each.needs), ...proofs]) {
    for (const name of needs ?? []) {
      if (!own.has(name) && !known.has(name)) known.set(name, await lookUp(name, ofLibrary));
    }
  }

  const axiomsOf = (name: string): Axioms => {
    const { assumes = NONE, needs = NONE } = own.get(name) ?? {};
    if (!known.has(name)) {
      known.set(name, assumes); // Ends a cycle, which only two things of one name can form.
      known.set(name, unionOf([assumes, ...needs.map(axiomsOf)]));
    }
    return known.get(name) ?? null;
  };
  const unlessNone = (entries: [string | number, Axioms][]) =>
    Object.fromEntries(entries.filter(([, axioms]) => axioms?.length !== 0));
  return {
    isComplete,
    declarations: unlessNone([...own.keys()].map((name) => [name, axiomsOf(name)])),
    proofs: unlessNone(proofs.map((needs, i) => [i, needs && unionOf(needs.map(axiomsOf))])),
  };
}

/** A name starts with that of its library. */
async function lookUp(name: string, ofLibrary: AxiomsOfLibrary): Promise<Axioms> {
  for (let end = name.lastIndexOf('.'); end > 0; end = name.lastIndexOf('.', end - 1)) {
    const library = await ofLibrary(name.slice(0, end));
    if (library === undefined) continue;
    const axioms = library?.declarations[name];
    return axioms === undefined && library?.isComplete ? NONE : (axioms ?? null);
  }
  return null;
}

function unionOf(lists: Axioms[]): Axioms {
  if (lists.includes(null)) return null;
  return [...new Set(lists.flatMap((list) => list ?? []))].sort(compareText);
}
