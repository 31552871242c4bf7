/** Judges a proof in a caller's own session, which stays where it is. */
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { JUDGING_OPTIONS } from '../options/sessions.js';
import type { CurrentProof } from '../session/results.js';
import type { Session } from '../session/session.js';
import { ProofJudge, rulesOf } from './judge-proof.js';
import type { Target } from './original.js';
import { Refusal, rejected, type Verdict } from './verdict.js';

export interface SessionCheckOptions extends OptionsOf<typeof JUDGING_OPTIONS> {
  /** What follows the statement. By default, the sentences that the session has run since then. */
  script?: string;
  signal?: AbortSignal;
}

/** One for each session, since it remembers what the prover has kept. */
const judges = new WeakMap<Session, ProofJudge>();

/** Judges the proof that is open in a session, or else its last one. Make no other call meanwhile. */
export async function checkInSession(
  session: Session,
  options: SessionCheckOptions = {},
): Promise<Verdict> {
  const { signal } = options;
  const settings = parseOptions(JUDGING_OPTIONS, options);
  const proof = await session.currentProof();
  const script =
    options.script ?? [...proof.sentences, ...(proof.isClosed ? [] : ['Qed.'])].join('\n');
  const judge = judges.get(session) ?? new ProofJudge(session);
  judges.set(session, judge);
  try {
    const target = await targetOf(session, proof, signal);
    return await judge.judge(target, script, rulesOf({ ...settings, signal }, 'project'));
  } catch (error) {
    if (error instanceof Refusal) return rejected(error.message);
    throw error;
  }
}

/** A statement of the caller's own has no original proof to compare with. */
async function targetOf(
  session: Session,
  proof: CurrentProof,
  signal?: AbortSignal,
): Promise<Target> {
  if (!proof.isOwn) return { ...proof, finished: undefined, isInFile: false };
  const found = await session.findProof({ start: proof.start }, { signal });
  if (!found.ok) throw new Refusal(found.error.message);
  return { ...found, isInFile: true };
}
