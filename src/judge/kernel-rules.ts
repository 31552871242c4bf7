/** Compares what the kernel has accepted from a script with what it has from the author. */
import type { Constraint, Declaration } from '../coq/kernel.js';
import { UniverseGraph } from '../coq/universe-graph.js';
import type { Inspection } from '../session/inspection.js';
import { lastPartOf } from '../text/qualified-name.js';
import { type AxiomPolicy, type Comparison, forbiddenAxioms, furtherLibraries } from './axioms.js';
import type { BodyChange } from './verdict.js';

/** In seconds. Conversion can take for ever, and only adds a remark to the verdict. */
const CONVERSION_TIMEOUT = 10;

export interface Pair {
  made: Declaration;
  original: Declaration;
}

/** Why the script's declaration would not serve the users of the original, if it would not. */
export function weakeningIn({ made, original }: Pair, isAdmitted = false): string | undefined {
  const name = lastPartOf(made.name);
  const further = made.hypotheses.filter((each) => !original.hypotheses.includes(each));
  if (further.length > 0 && !isAdmitted)
    return `Once its section ends, ${name} would also assume ${further.join(', ')}, which the original does not.`;
  // `Program` drops the premises that an obligation's proof does not use, and so moves its universes.
  const constraint = made.type === original.type && furtherConstraint(made, original);
  return constraint
    ? `${name} would need a universe constraint that the original does not: ${constraint.join(' ')}, where #n is the nth universe in its type, and X#n in that of X.`
    : undefined;
}

/** Why the declaration's axioms are not allowed, if they are not. */
export function objectionToAxioms(
  { made, original }: Pair,
  policy: AxiomPolicy,
  comparison: Comparison,
): string | undefined {
  const flag = `--axioms ${policy.allowed.join(',')}`;
  if (made.axioms === null) {
    const allowsAll = policy.allowed.includes('any') && furtherLibraries(comparison).length === 0;
    return allowsAll ? undefined : `Coq cannot list its axioms, which ${flag} needs.`;
  }
  const names = forbiddenAxioms(made, original.axioms ?? [], policy, comparison).map(
    ({ name }) => name,
  );
  return names.length > 0
    ? `It rests on ${names.join(', ')}, which ${flag} does not allow.`
    : undefined;
}

/** The original's bodies must have been kept, and the script's effects must be the last that were asked for. */
export async function bodyChangeOf(
  { made, original }: Pair,
  inspection: Inspection,
  state: number,
): Promise<BodyChange | null> {
  if (original.body === null) return null;
  if (made.body === original.body) return 'equal';
  if (made.body === null) return 'different';
  const isConvertible = await inspection.isConvertible(state, [original.name, made.name], {
    timeout: CONVERSION_TIMEOUT,
  });
  if (isConvertible === null) return null;
  return isConvertible ? 'convertible' : 'different';
}

function furtherConstraint(made: Declaration, original: Declaration): Constraint | undefined {
  const graph = UniverseGraph.of(original.constraints);
  // A section's definition that only the script uses has universes that the original does not speak of.
  const known = new Set(original.constraints.flatMap(([lower, , upper]) => [lower, upper]));
  return made.constraints.find(
    (each) => known.has(each[0]) && known.has(each[2]) && !graph.implies(each),
  );
}
