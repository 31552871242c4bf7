import type { AttemptLimits } from '../options/sessions.js';
import type { Session } from '../session/session.js';
import { closesProof } from './rules.js';
import { quote, runScript } from './run-script.js';
import { type Verdict, verdict } from './verdict.js';

/** Judges one proof script. The session must be positioned just after the statement. */
export async function judgeProof(
  session: Session,
  script: string,
  limits: AttemptLimits,
): Promise<Verdict> {
  const { proofs: open } = await session.position();
  // This also returns Coq to the statement, before the attempt's clock starts.
  let trusted = await session.trust();
  const trustHasChanged = async () => (await session.trust()) !== trusted;
  const proof = { isClosed: false };

  const stopped = await runScript(session, script, limits, {
    written: await session.writtenProof(),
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
      if (proof.isClosed && !closesProof(kind)) return `${quote(sentence)} leaves the proof.`;
      return (proof.isClosed || kind === 'VernacSetOption') && (await trustHasChanged())
        ? `By ${quote(sentence)} the kernel has a new axiom or other checks.`
        : undefined;
    },
  });

  if (stopped) return stopped;
  return proof.isClosed
    ? verdict('proved', 'The kernel accepted the proof.')
    : verdict('failed', 'The script ends before Qed or Defined.');
}
