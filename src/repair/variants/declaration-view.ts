/** All that later commands can see of a declaration, but its name. */
import type { State } from '../../session/states.js';
import { lastPartOf } from '../../text/qualified-name.js';
import { tokensOf } from '../tokens.js';
import type { VariantRunner } from './variant-runner.js';

export interface DeclarationView {
  name: string;
  /** Equal for two declarations that no later command can tell apart, except by their names. */
  key: string;
}

/** Rocq says where a declaration is, which differs with the length of its text. */
const PLACE = /Declared\s+in\b.*$/s;

/** Undefined unless the command between the states declares exactly one global. */
export async function viewOfDeclaration(
  runner: VariantRunner,
  before: State,
  after: State,
): Promise<DeclarationView | undefined> {
  const effects = await runner.effects(before, after);
  const [declaration, another] = effects?.declarations ?? [];
  if (!declaration || another) return undefined;
  const { withBinders, body, hypotheses, constraints } = declaration;
  const name = lastPartOf(declaration.name);

  // The kernel knows nothing of implicit arguments and scopes.
  const about = await runner.query(after, `About ${name}.`);
  if (about === undefined) return undefined;
  const words = tokensOf(about.replace(PLACE, '')).map((each) =>
    lastPartOf(each) === name ? null : each,
  );
  return { name, key: JSON.stringify([withBinders, body, hypotheses, constraints, words]) };
}
