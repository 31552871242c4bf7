/** Every submitted script runs through here: each sentence is parsed, checked and then run. */

import type { Message } from '../model/records.js';
import type { Execution } from '../session/results.js';
import type { Session } from '../session/session.js';
import { oneLine } from '../text/wording.js';
import { AttemptClock, type ScriptLimits } from './attempt-clock.js';
import { type Allowances, type ScriptSentence, violationIn } from './rules.js';
import { placeIn, rejected, type Verdict } from './verdict.js';

type Reason = string | undefined;

/** What is left of a script, and what Coq makes of its start. */
export interface Remainder {
  rest: string;
  /** Null if only comments are left, and undefined if the text does not parse. */
  sentence: ScriptSentence | null | undefined;
  /** What follows that sentence. */
  after: string;
  /** How many more proofs are open than at the script's start. -1 once it has closed that one. */
  nesting: number;
}

/** What differs between kinds of script. A hook rejects the script by returning a reason. */
export interface ScriptPolicy extends Omit<Allowances, 'isNested'> {
  /** Whether a sentence comes from the project itself, and so needs no checks. */
  isTrusted?: (text: string) => boolean;
  /** May return a text to run in place of the remainder. That text gets every check. */
  edit?: (remainder: Remainder) => string | undefined;
  /** Returns a reason once the script is not allowed any more sentences. */
  refuseMore?: () => Reason;
  beforeRun?: (sentence: ScriptSentence) => Promise<Reason>;
  afterRun?: (sentence: ScriptSentence, result: RunResult) => Reason | Promise<Reason>;
}

export interface RunResult extends Execution {
  messages: Message[];
}

export interface ScriptRun {
  /** After any edits. */
  script: string;
  /** How many sentences ran. */
  accepted: number;
  /** Absent if all of them did. */
  stopped?: Verdict;
}

const QUOTED_LENGTH = 80;

export async function runScript(
  session: Session,
  script: string,
  limits: ScriptLimits,
  policy: ScriptPolicy,
): Promise<ScriptRun> {
  const depth = (await session.position()).proofs.length;
  const clock = new AttemptClock(limits);
  let [done, rest, accepted, nesting] = ['', script, 0, 0];
  const end = (stopped?: Verdict): ScriptRun => ({ script: done + rest, accepted, stopped });
  for (;;) {
    const parsed = await session.parse(rest, clock.nextCall());
    const { sentence, rest: after = '' } = parsed.ok ? parsed : {};
    const edited = policy.edit?.({ rest, sentence, after, nesting });
    if (edited !== undefined) {
      rest = done === '' ? edited.trimStart() : edited;
      continue;
    }

    const reasonToStop = policy.refuseMore?.();
    if (reasonToStop && sentence !== null) return end(rejected(reasonToStop));
    if (!parsed.ok) return end(clock.verdictOn(placeIn(done + rest, rest, parsed.error)));
    if (!sentence) return end();
    const isTrusted = policy.isTrusted?.(sentence.text) === true;
    const check = (each: ScriptSentence) =>
      isTrusted ? undefined : violationIn(each, { ...policy, isNested: nesting > 0 });
    const violation = check(sentence);
    const reasonBefore = violation
      ? `${quote(sentence)} ${violation}.`
      : await policy.beforeRun?.(sentence);
    if (reasonBefore) return end(rejected(reasonBefore));

    const text = rest.slice(0, rest.length - after.length);
    const result = await session.execute(text, clock.nextCall());
    if (!result.ok) return end(clock.verdictOn(placeIn(done + rest, rest, result.error)));

    // Without syntax trees, `parse` can only guess the kind. Now Coq has reported it.
    const shown = result.sentences.map((each) => check({ ...each, kind: each.kind ?? '' }));
    const effect = shown.find((each) => each !== undefined);
    const reasonAfter = effect
      ? `${quote(sentence)} ${effect}.`
      : await policy.afterRun?.(sentence, result);
    if (reasonAfter) return end(rejected(reasonAfter));
    [done, rest, nesting] = [done + text, after, result.proofs.length - depth];
    accepted++;
  }
}

export function quote({ text }: ScriptSentence): string {
  return `\`${oneLine(text, QUOTED_LENGTH)}\``;
}

/** For a sentence of which Coq has reported `assumes`. */
export function reasonForAssuming(sentence: ScriptSentence): string {
  return `${quote(sentence)} admits a goal, adds an axiom or runs with a kernel check off.`;
}
