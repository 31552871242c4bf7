/** Runs a script that is to close the open proof, under the rules on what it may contain. */
import { isFinished } from '../dataset/fields.js';
import { endingOf } from '../extract/proofs.js';
import type { Session } from '../session/session.js';
import type { ScriptLimits } from './attempt-clock.js';
import { closesProof, type ScriptSentence } from './rules.js';
import {
  quote,
  reasonForAssuming,
  runScript,
  type ScriptPolicy,
  type ScriptRun,
} from './run-script.js';
import { rejected, type Verdict, verdict } from './verdict.js';

export interface ProofPolicy extends Pick<ScriptPolicy, 'edit' | 'mayRequire' | 'written'> {
  /** The name that the proof must keep, if its closing command gives one. */
  name: string;
  /** Whether the result will be checked in the kernel. If not, an `admit` counts even if it is undone. */
  isChecked: boolean;
}

/** In seconds. Goals can be too large to print, and the verdict does not need them. */
const GOALS_TIMEOUT = 10;

/** The session must be just after the statement. If nothing has stopped the script, it ends after the proof. */
export async function runProofScript(
  session: Session,
  script: string,
  limits: ScriptLimits,
  policy: ProofPolicy,
): Promise<ScriptRun> {
  const { proofs: open } = await session.position();
  // This also returns Coq to the statement, before the attempt's clock starts.
  let trusted = await session.trust();
  const trustHasChanged = async () => (await session.trust()) !== trusted;
  const proof: { isClosed: boolean; admission?: ScriptSentence } = { isClosed: false };

  const run = await runScript(session, script, limits, {
    ...policy,
    refuseMore: () =>
      proof.isClosed ? 'The script goes on after the end of the proof.' : undefined,

    // A Require may add a library's axioms, so check first that the script has added none itself.
    beforeRun: async (sentence) =>
      sentence.kind === 'VernacRequire' && (await trustHasChanged())
        ? `Before ${quote(sentence)} the kernel has a new axiom or other checks.`
        : undefined,

    afterRun: async (sentence, { sentences, proofs }) => {
      if (sentence.kind === 'VernacRequire') trusted = await session.trust();
      const kind = sentences.at(-1)?.kind ?? null;
      proof.isClosed = proofs.length < open.length;
      if (sentences.some(({ assumes }) => assumes)) {
        if (proof.isClosed || !policy.isChecked) return reasonForAssuming(sentence);
        proof.admission = sentence;
      }
      const objection = proof.isClosed && objectionToClosing(sentence, kind, policy.name);
      if (objection) return `${quote(sentence)} ${objection}.`;
      return (proof.isClosed || kind === 'VernacSetOption') && (await trustHasChanged())
        ? `By ${quote(sentence)} the kernel has a new axiom or other checks.`
        : undefined;
    },
  });

  if (!run.stopped && proof.isClosed) return run;
  const stopped = run.stopped ?? verdict('failed', 'The script ends before Qed or Defined.');
  return { ...run, stopped: await withGoals(session, stopped, proof.admission) };
}

function objectionToClosing(
  { text }: ScriptSentence,
  kind: string | null,
  name: string,
): string | undefined {
  const { status, newName = name } = endingOf(text);
  if (!closesProof(kind) || !isFinished(status)) return 'leaves the proof';
  return newName === name ? undefined : 'gives the theorem another name';
}

/** A script that stops with a goal given up is rejected for that, whatever else has stopped it. */
export async function withGoals(
  session: Session,
  stopped: Verdict,
  admission?: ScriptSentence,
): Promise<Verdict> {
  if (stopped.verdict === 'rejected') return stopped;
  const goals = await session.inspection.goals(session.state, { timeout: GOALS_TIMEOUT });
  return admission && goals?.given_up.length !== 0
    ? rejected(reasonForAssuming(admission))
    : { ...stopped, goals };
}
