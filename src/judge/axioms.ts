/** Which axioms a result may rest on. docs/judging.md gives the reasons. */
import { isInstalled } from '../coq/installation.js';
import type { Axiom, Declaration, Effects } from '../coq/kernel.js';
import { endsWithName } from '../text/qualified-name.js';

/** Of the axioms that a script loads itself, only these are known to be consistent together. */
const STANDARD = /^(Coq|Stdlib|Corelib)\.(Logic|Sets|Reals|Numbers|Floats|Array|Strings)\./;
/** The standard library's way to admit a goal. Its type is `False`. */
const ADMISSION = /^(Coq|Stdlib|Corelib)\.Compat\.AdmitAxiom\./;

export interface AxiomPolicy {
  /** The values of `--axioms`. */
  allowed: string[];
  /** Whether `library` includes what the statement itself rests on, as a problem's parameters. */
  trustsStatement?: boolean;
}

/** What a script has done, beside what the author's text in its place does. */
export interface Comparison {
  effects: Effects;
  original: Effects;
}

/** `own` has the axioms of the author's text. */
export function forbiddenAxioms(
  { axioms, typeAxioms }: Declaration,
  own: Axiom[],
  { allowed, trustsStatement }: AxiomPolicy,
  comparison: Comparison,
): Axiom[] {
  const has = (list: Axiom[] | null, { name }: Axiom) => !!list?.some((each) => each.name === name);
  const isAllowedBy = (value: string, axiom: Axiom): boolean => {
    switch (value) {
      case 'any':
        return !isSmuggled(axiom, comparison);
      case 'library':
        return (
          (isOfLibrary(axiom) && !isSmuggled(axiom, comparison)) ||
          (trustsStatement === true && has(typeAxioms, axiom))
        );
      case 'own':
        return has(own, axiom) || has(typeAxioms, axiom);
      case 'none':
        return false;
      default:
        return value.endsWith('.*')
          ? axiom.name.startsWith(value.slice(0, -1))
          : endsWithName(axiom.name, value);
    }
  };
  return (axioms ?? []).filter((axiom) => !allowed.some((value) => isAllowedBy(value, axiom)));
}

/** Whether it is in scope only because the script has loaded it, and is not a standard one. */
export function isSmuggled({ name, library }: Axiom, comparison: Comparison): boolean {
  const isStandard = library !== null && isInstalled(library.path) && STANDARD.test(name);
  return !isStandard && furtherLibraries(comparison).some((each) => each.name === library?.name);
}

/** The libraries that the script loads and the author's text does not. */
export function furtherLibraries({ effects, original }: Comparison): Effects['libraries'] {
  const own = new Set(original.libraries.map(({ name }) => name));
  return effects.libraries.filter(({ name }) => !own.has(name));
}

function isOfLibrary({ name, library }: Axiom): boolean {
  return library !== null && isInstalled(library.path) && !ADMISSION.test(name);
}
