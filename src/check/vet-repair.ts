/** Holds a model's text for a command to the rules of a proof, before the project is tried with it. */
import type { AttemptLimits } from '../options/sessions.js';
import { type Command, declaredBy, isOpaqueScript } from '../repair/commands.js';
import { keyOf } from '../repair/tokens.js';
import type { Variant } from '../repair/variants/file-tester.js';
import { judge, placeIn, rejected, startAttempt, type Verdict } from '../session/judge.js';
import { objectionTo } from '../session/rules.js';
import type { Session } from '../session/session.js';

export interface Repair {
  old: Command;
  new: Command;
}

/** The variant to try, or else the verdict. */
export async function vetRepair(
  coq: Session,
  repair: Repair,
  script: string,
  budget: AttemptLimits,
): Promise<Variant | Verdict> {
  // Past the command first, so that the judge knows the commit's own proof.
  for (const offset of [repair.new.end, repair.new.start]) {
    const reached = await coq.goTo({ offset });
    if (!reached.ok)
      return rejected(`${coq.file} fails at line ${reached.error.line}: ${reached.error.message}`);
  }
  return (repair.new.isProof ? vetProof : vetCommand)(coq, repair, script, budget);
}

async function vetProof(
  coq: Session,
  { old, new: command }: Repair,
  script: string,
  budget: AttemptLimits,
): Promise<Variant | Verdict> {
  const { limit, failure } = startAttempt(script, budget);
  const first = await coq.parse(script, limit());
  const given = first.ok && first.sentence ? { ...first.sentence, rest: first.rest } : undefined;
  const isKnown = given && [old.headKey, command.headKey].includes(keyOf(given.text));
  if (given && !isKnown && declaredBy(given.text) !== undefined && given.kind === command.kind)
    return rejected('The statement is neither that of the old commit nor that of the new.');

  const [statement, proof] = isKnown ? [given.text, given.rest] : [command.head, script];
  const stated = await coq.execute(statement, limit());
  // The commit's own statement has no place in the script.
  if (!stated.ok) return { ...failure(stated.error, script), ...(!isKnown && { error: null }) };
  const verdict = await judge(coq, proof, budget);
  if (verdict.verdict !== 'proved') return withErrorIn(script, proof, verdict);
  const text = Buffer.from(isKnown ? script : `${statement}\n${script}`);
  const { sentences } = await coq.records();
  const [head, ...steps] = sentences.slice(command.first);
  const isHidden =
    command.isOpaque && keyOf(head?.text ?? '') === command.headKey && isOpaqueScript(steps);
  return { command, text, isHidden };
}

async function vetCommand(
  coq: Session,
  { old, new: command }: Repair,
  script: string,
  budget: AttemptLimits,
): Promise<Variant | Verdict> {
  const { limit, failure } = startAttempt(script, budget);
  const declared: (string | undefined)[] = [];
  for (let rest = script; ;) {
    const parsed = await coq.parse(rest, limit());
    if (!parsed.ok) return failure(parsed.error, rest);
    if (!parsed.sentence) break;
    const { text } = parsed.sentence;
    const isCommits = [old.headKey, command.headKey].includes(keyOf(text));
    const objection = isCommits
      ? undefined
      : objectionTo(parsed.sentence, { ownKind: command.kind });
    if (objection) return rejected(`\`${text}\` ${objection}.`);

    const result = await coq.execute(rest.slice(0, rest.length - parsed.rest.length), limit());
    if (!result.ok) return failure(result.error, rest);
    if (!isCommits && result.sentences.some(({ assumes }) => assumes))
      return rejected(`\`${text}\` admits a goal, adds an axiom or runs with a kernel check off.`);
    declared.push(declaredBy(text));
    rest = parsed.rest;
  }
  const name = declaredBy(command.head);
  if (
    name !== undefined &&
    !declared.includes(name) &&
    !declared.includes(declaredBy(old.head) ?? name)
  )
    return rejected(`The script does not declare ${name}.`);
  return { command, text: Buffer.from(script), isHidden: false };
}

function withErrorIn(script: string, rest: string, verdict: Verdict): Verdict {
  return { ...verdict, error: verdict.error && placeIn(script, rest, verdict.error) };
}
