/** What a script's result is compared with. */
import type { Declaration, Effects } from '../coq/kernel.js';
import type { WrittenProof } from '../session/results.js';
import type { Session } from '../session/session.js';
import { Refusal } from './verdict.js';

/** The proof to write. The script starts at `opened`. */
export interface Target extends Omit<WrittenProof, 'start'> {
  /** Whether the file's own text goes on after it, and must still be consistent. */
  isInFile: boolean;
}

/** What the author's proof has done or, if there is none, what admitting the statement does. */
export interface Original {
  effects: Effects;
  declaration: Declaration;
  isAdmitted: boolean;
}

/** Undefined without the probe. It may move the session. */
export async function readOriginal(
  session: Session,
  target: Target,
): Promise<Original | undefined> {
  const isAdmitted = target.finished === undefined;
  const end = target.finished ?? (await admit(session, target));
  const effects = await session.inspection.effects(target.opened, end);
  if (!effects) return undefined;
  const declaration = declarationOf(target, effects);
  // An admitted statement is its own axiom, which no proof of it can use.
  const axioms = isAdmitted ? declaration.typeAxioms : declaration.axioms;
  return { effects, declaration: { ...declaration, axioms }, isAdmitted };
}

/** The closing command may also declare others, such as the program whose last obligation this is. */
export function declarationOf({ name }: Target, { declarations }: Effects): Declaration {
  const found = declarations.find((each) => each.name === name) ?? declarations.at(-1);
  if (!found) throw new Refusal(`The end of the proof of ${name} declares nothing to judge.`);
  return found;
}

async function admit(session: Session, { name, opened }: Target): Promise<number> {
  await session.restore(opened);
  const admitted = await session.execute('Admitted.');
  if (admitted.ok) return admitted.state;
  throw new Refusal(
    `${name} has no finished proof to compare with, and Coq cannot admit it: ${admitted.error.message}`,
  );
}
