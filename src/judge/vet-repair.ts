/**
 * Checks a proposed repair against the rules for proofs, before the project is compiled with it.
 */
import type { AttemptLimits } from '../options/sessions.js';
import { type Command, declaredBy, isOpaqueScript } from '../repair/commands.js';
import { keyOf } from '../repair/tokens.js';
import type { Variant } from '../repair/variants/file-tester.js';
import type { Session } from '../session/session.js';
import { AttemptClock } from './attempt-clock.js';
import { judgeProof } from './judge-proof.js';
import { runScript } from './run-script.js';
import { placeIn, rejected, type Verdict } from './verdict.js';

export interface Repair {
  old: Command;
  new: Command;
}

/** Returns the variant to compile, or a verdict if the repair has already failed. */
export async function vetRepair(
  session: Session,
  repair: Repair,
  script: string,
  limits: AttemptLimits,
): Promise<Variant | Verdict> {
  // Run past the command first, so that the session records the commit's own proof.
  for (const offset of [repair.new.end, repair.new.start]) {
    const reached = await session.goTo({ offset });
    if (!reached.ok)
      return rejected(
        `${session.file} fails at line ${reached.error.line}: ${reached.error.message}`,
      );
  }
  return (repair.new.isProof ? vetProof : vetCommand)(session, repair, script, limits);
}

async function vetProof(
  session: Session,
  { old, new: command }: Repair,
  script: string,
  limits: AttemptLimits,
): Promise<Variant | Verdict> {
  const clock = new AttemptClock(limits);
  const first = await session.parse(script, clock.nextCall());
  const given = first.ok && first.sentence ? { ...first.sentence, rest: first.rest } : undefined;
  const isKnown = given && [old.headKey, command.headKey].includes(keyOf(given.text));
  if (given && !isKnown && declaredBy(given.text) !== undefined && given.kind === command.kind)
    return rejected('The statement is neither that of the old commit nor that of the new.');

  const [statement, proof] = isKnown ? [given.text, given.rest] : [command.head, script];
  const stated = await session.execute(statement, clock.nextCall());
  if (!stated.ok) {
    const failed = clock.verdictOn(placeIn(script, script, stated.error));
    // The commit's own statement is not in the script, so an error in it has no position to report.
    return isKnown ? failed : { ...failed, error: null };
  }
  const verdict = await judgeProof(session, proof, limits);
  if (verdict.verdict !== 'proved') return withErrorIn(script, proof, verdict);
  const text = Buffer.from(isKnown ? script : `${statement}\n${script}`);
  const { sentences } = await session.records();
  const [head, ...steps] = sentences.slice(command.first);
  const isProofOnly =
    command.isOpaque && keyOf(head?.text ?? '') === command.headKey && isOpaqueScript(steps);
  return { command, text, isProofOnly };
}

async function vetCommand(
  session: Session,
  { old, new: command }: Repair,
  script: string,
  limits: AttemptLimits,
): Promise<Variant | Verdict> {
  const declared: (string | undefined)[] = [];
  const stopped = await runScript(session, script, limits, {
    ownKind: command.kind,
    isTrusted: (text) => [old.headKey, command.headKey].includes(keyOf(text)),
    afterRun: ({ text }) => void declared.push(declaredBy(text)),
  });
  if (stopped) return stopped;
  const name = declaredBy(command.head);
  if (
    name !== undefined &&
    !declared.includes(name) &&
    !declared.includes(declaredBy(old.head) ?? name)
  )
    return rejected(`The script does not declare ${name}.`);
  return { command, text: Buffer.from(script), isProofOnly: false };
}

function withErrorIn(script: string, rest: string, verdict: Verdict): Verdict {
  return { ...verdict, error: verdict.error && placeIn(script, rest, verdict.error) };
}
