/** Checks a repair of a command that is not a proof, such as a definition or a `Require`. */
import type { Declaration, Effects } from '../coq/kernel.js';
import { type Command, declaredBy } from '../repair/commands.js';
import { keyOf, tokensOf } from '../repair/tokens.js';
import type { Session } from '../session/session.js';
import { lastPartOf } from '../text/qualified-name.js';
import { type AxiomPolicy, type Comparison, isSmuggled } from './axioms.js';
import type { Rules } from './judge-proof.js';
import { bodyChangeOf, objectionToAxioms, type Pair, weakeningIn } from './kernel-rules.js';
import { withGoals } from './proof-script.js';
import { reasonForAssuming, runScript } from './run-script.js';
import { rejected, type Verdict, verdict } from './verdict.js';
import type { Repair, Surroundings, Vetted } from './vetting.js';

/** What a commit's own text does in the place of the command. */
interface Model {
  command: Command;
  effects: Effects;
}

export async function vetCommand(
  session: Session,
  { old, new: command }: Repair,
  script: string,
  rules: Rules,
  { before, after }: Surroundings,
): Promise<Vetted | Verdict> {
  const { inspection } = session;
  const original = await inspection.effects(before, after);
  await inspection.keepBodies(after);
  const asOld = original && (await effectsOfOld(session, old, before, rules));

  await session.restore(before);
  const isTrusted = (text: string) => [old.headKey, command.headKey].includes(keyOf(text));
  const declared: (string | undefined)[] = [];
  const { stopped, accepted } = await runScript(session, script, rules.limits, {
    ownKind: command.kind,
    isTrusted,
    afterRun: (sentence, { sentences }) => {
      declared.push(declaredBy(sentence.text));
      const isAssuming = !isTrusted(sentence.text) && sentences.some(({ assumes }) => assumes);
      return isAssuming ? reasonForAssuming(sentence) : undefined;
    },
  });
  const run = { accepted, ...(rules.lenient && { script }) };
  if (stopped) return { ...(await withGoals(session, stopped)), ...run };

  const variant = { command, text: Buffer.from(script), isProofOnly: false };
  const passed = { ...verdict('proved', 'The project compiles with it.'), ...run };
  const effects = await inspection.effects(before, session.state);
  if (!effects || !original) {
    // Without the probe, only the text can tell what it declares.
    const names = [command.head, old.head].map(declaredBy);
    if (names[0] === undefined || names.some((name) => name && declared.includes(name)))
      return { variant, verdict: passed, effects: [] };
    return { ...rejected(`The script does not declare ${names[0]}.`), ...run };
  }

  const ofNew = pairsFor({ command, effects: original }, effects);
  const ofOld = asOld && pairsFor({ command: old, effects: asOld }, effects);
  // An old command that declares nothing is no model for one that does.
  const pairs =
    typeof ofNew === 'string' && Array.isArray(ofOld) && ofOld.length > 0 ? ofOld : ofNew;
  if (typeof pairs === 'string') return { ...rejected(pairs), ...run };

  const axioms = axiomsOf(effects.declarations);
  const objection = objectionTo(pairs, rules.axioms, { effects, original });
  if (objection) return { ...rejected(objection), ...run, axioms };
  const [main] = pairs === ofNew ? pairs : [];
  const body = main ? await bodyChangeOf(main, inspection, session.state) : null;
  return { variant, verdict: { ...passed, axioms, body }, effects: [effects, original] };
}

/** Undefined if the old text does not run in the new commit, as is usual. */
async function effectsOfOld(
  session: Session,
  old: Command,
  before: number,
  { limits }: Rules,
): Promise<Effects | undefined> {
  await session.restore(before);
  const result = await session.execute(old.file.source.textOf(old), { timeout: limits.timeout });
  return result.ok ? session.inspection.effects(before, result.state) : undefined;
}

/** Pairs what the model declares with what the script does, or says what is missing or has another type. */
function pairsFor({ command, effects: model }: Model, effects: Effects): Pair[] | string {
  const missing = [
    ...model.tactics.filter((name) => !effects.tactics.includes(name)),
    ...model.abbreviations.filter((name) => !effects.abbreviations.includes(name)),
  ];
  if (missing[0] !== undefined) return `The script does not declare ${lastPartOf(missing[0])}.`;

  // What Coq derives from it, such as an equation for a function's body, may differ.
  const words = new Set(tokensOf(command.head));
  const named = model.declarations.filter(({ name }) => words.has(lastPartOf(name)));
  const pairs: Pair[] = [];
  for (const original of named.length > 0 ? named : model.declarations) {
    const made = effects.declarations.find(({ name }) => name === original.name);
    const name = lastPartOf(original.name);
    if (!made) return `The script does not declare ${name}.`;
    if (made.type !== original.type) return `The script gives ${name} another type.`;
    pairs.push({ made, original });
  }
  return pairs;
}

function objectionTo(
  pairs: Pair[],
  policy: AxiomPolicy,
  comparison: Comparison,
): string | undefined {
  const loaded = comparison.effects.loadedAxioms.find((axiom) => isSmuggled(axiom, comparison));
  if (loaded) return `The script loads the axiom ${loaded.name}.`;
  return pairs
    .map((pair) => weakeningIn(pair) ?? objectionToAxioms(pair, policy, comparison))
    .find((objection) => objection !== undefined);
}

function axiomsOf(declarations: Declaration[]): string[] | null {
  if (declarations.some(({ axioms }) => axioms === null)) return null;
  const names = declarations.flatMap(({ axioms }) => axioms?.map(({ name }) => name) ?? []);
  return [...new Set(names)].sort();
}
