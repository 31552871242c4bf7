/** Every submitted script runs through here: each sentence is parsed, checked and then run. */

import type { AttemptLimits } from '../options/sessions.js';
import type { Position } from '../session/results.js';
import type { Executed, Session } from '../session/session.js';
import { oneLine } from '../text/wording.js';
import { AttemptClock } from './attempt-clock.js';
import { type Allowances, type ScriptSentence, violationIn } from './rules.js';
import { placeIn, rejected, type Verdict } from './verdict.js';

type Reason = string | undefined;

/** What differs between kinds of script. A hook rejects the script by returning a reason. */
export interface ScriptPolicy extends Allowances {
  /** Whether a sentence comes from the project itself, and so needs no checks. */
  isTrusted?: (text: string) => boolean;
  /** Returns a reason once the script is not allowed any more sentences. */
  refuseMore?: () => Reason;
  beforeRun?: (sentence: ScriptSentence) => Promise<Reason>;
  afterRun?: (sentence: ScriptSentence, result: RunResult) => Reason | Promise<Reason>;
}

export interface RunResult extends Position {
  sentences: Executed[];
}

const QUOTED_LENGTH = 80;

/** Returns a verdict if the script is rejected or fails, and nothing if all of it ran. */
export async function runScript(
  session: Session,
  script: string,
  limits: AttemptLimits,
  policy: ScriptPolicy,
): Promise<Verdict | undefined> {
  const clock = new AttemptClock(limits);
  for (let rest = script; ;) {
    const parsed = await session.parse(rest, clock.nextCall());
    const reasonToStop = policy.refuseMore?.();
    if (reasonToStop && (!parsed.ok || parsed.sentence)) return rejected(reasonToStop);
    if (!parsed.ok) return clock.verdictOn(placeIn(script, rest, parsed.error));
    const { sentence } = parsed;
    if (!sentence) return undefined;
    const isTrusted = policy.isTrusted?.(sentence.text) === true;
    const violation = isTrusted ? undefined : violationIn(sentence, policy);
    const reasonBefore = violation
      ? `${quote(sentence)} ${violation}.`
      : await policy.beforeRun?.(sentence);
    if (reasonBefore) return rejected(reasonBefore);

    const text = rest.slice(0, rest.length - parsed.rest.length);
    const result = await session.execute(text, clock.nextCall());
    if (!result.ok) return clock.verdictOn(placeIn(script, rest, result.error));

    const effect = isTrusted ? undefined : violationShownBy(result, policy);
    const reasonAfter = effect
      ? `${quote(sentence)} ${effect}.`
      : await policy.afterRun?.(sentence, result);
    if (reasonAfter) return rejected(reasonAfter);
    rest = parsed.rest;
  }
}

export function quote({ text }: ScriptSentence): string {
  return `\`${oneLine(text, QUOTED_LENGTH)}\``;
}

/**
 * Checks the sentence again with the kind that Coq reported. Without syntax trees, `parse` can only
 * guess the kind from the text.
 */
function violationShownBy({ sentences }: RunResult, allowances: Allowances): Reason {
  for (const { text, kind, assumes } of sentences) {
    const violation = violationIn({ text, kind: kind ?? '' }, allowances);
    if (violation) return violation;
    if (assumes) return 'admits a goal, adds an axiom or runs with a kernel check off';
  }
  return undefined;
}
