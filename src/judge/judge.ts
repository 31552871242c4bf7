/** Takes attempts of every kind as they come, and sends each to a Coq that is warm for it. */
import { sha256 } from '../text/hash.js';
import { lastPartOf } from '../text/qualified-name.js';
import {
  type AnyAttempt,
  type Attempt,
  BadAttempt,
  type Judgement,
  type ProblemAttempt,
  readAttempt,
  type RepairAttempt,
  type Subject,
} from './attempts.js';
import { findTarget } from './find-target.js';
import { rulesOf, type Terms } from './judge-proof.js';
import { type SessionPool, textOfProblem } from './session-pool.js';
import { Refusal, rejected, type Verdict } from './verdict.js';
import type { WarmSession } from './warm-session.js';

/** Throws only if it is cancelled, or for a fault that would affect every attempt. */
export async function judge(
  pool: SessionPool,
  given: AnyAttempt | Error,
  terms: Terms,
): Promise<Judgement> {
  const attempt = given instanceof Error ? given : readAttempt(given);
  const id = attempt instanceof Error && !(attempt instanceof BadAttempt) ? undefined : attempt.id;
  const subject: Subject = { ...(id !== undefined && { id }), file: null, name: null };
  try {
    if (attempt instanceof Error) throw new Refusal(attempt.message);
    const verdict = await ('repair' in attempt
      ? judgeRepair(pool, attempt, terms, subject)
      : 'file' in attempt
        ? judgeProof(pool, attempt, terms, subject)
        : judgeProblem(pool, attempt, terms, subject));
    return { ...subject, ...verdict, tried: true };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { ...subject, ...rejected(error.message), tried: false };
  }
}

function judgeProof(
  pool: SessionPool,
  attempt: Attempt,
  terms: Terms,
  subject: Subject,
): Promise<Verdict> {
  const { script, id, statement, file_sha256, name = null, ...place } = attempt;
  const { signal } = terms;
  Object.assign(subject, place, { name });
  const find = ({ session, run }: WarmSession) => findTarget(session, run, attempt, signal);
  return pool.inFile(attempt, {
    purpose: 'judge',
    subject: JSON.stringify([name, place.start, place.line, place.column]),
    signal,
    locate: async (warm) => (await find(warm)).start,
    run: async (warm) => {
      const target = await find(warm);
      Object.assign(subject, warm.run, { name: name ?? target.name, start: target.start });
      return warm.proofs.judge({ ...target, isInFile: true }, script, rulesOf(terms, 'project'));
    },
  });
}

function judgeProblem(
  pool: SessionPool,
  attempt: ProblemAttempt,
  terms: Terms,
  subject: Subject,
): Promise<Verdict> {
  const { script, project, name = null } = attempt;
  const { signal } = terms;
  const problem = textOfProblem(attempt);
  Object.assign(subject, { problem: sha256(problem).slice(0, 16), project, name });
  return pool.inProblem(attempt, {
    purpose: 'judge',
    signal,
    run: async ({ run, problems, proofs }) => {
      subject.coq = run.coq;
      const target = await problems.load(problem, signal);
      subject.name ??= lastPartOf(target.name);
      return proofs.judge(target, script, rulesOf(terms, 'problem'));
    },
  });
}

function judgeRepair(
  { sources }: SessionPool,
  attempt: RepairAttempt,
  terms: Terms,
  subject: Subject,
): Promise<Verdict> {
  subject.repair = attempt.repair;
  const { repairs } = sources.find(attempt.project, 'a repair');
  return repairs.judge(attempt, rulesOf(terms, 'project'), subject);
}
