/** Finds the proof that an attempt is for in a project's file. */
import { matches } from '../dataset/dataset.js';
import type { RunId } from '../dataset/fields.js';
import { keyOf } from '../repair/tokens.js';
import { describePlace } from '../session/navigation.js';
import type { WrittenProof } from '../session/results.js';
import type { Session } from '../session/session.js';
import { sha256 } from '../text/hash.js';
import { oneLine } from '../text/wording.js';
import type { FileReference, ProofReference } from './attempts.js';
import { Refusal } from './verdict.js';

const QUOTED_LENGTH = 200;

/** Throws a refusal unless the project has such a proof, and it is what the attempt expects. */
export async function findTarget(
  session: Session,
  run: RunId,
  attempt: ProofReference,
  signal?: AbortSignal,
): Promise<WrittenProof> {
  requireMatch(session, run, attempt);
  const found = await session.findProof(attempt, { signal });
  if (!found.ok) {
    const { line, message } = found.error;
    throw new Refusal(
      `${attempt.file} fails at line ${line}, before any proof ${describePlace(attempt)}: ${message}`,
    );
  }
  if (attempt.statement !== undefined && keyOf(attempt.statement) !== keyOf(found.statement))
    throw new Refusal(
      `The attempt is for another statement than the file's, which is \`${oneLine(found.statement, QUOTED_LENGTH)}\``,
    );
  return found;
}

/** Throws a refusal unless the session is on the file that is meant. */
export function requireMatch(session: Session, run: RunId, reference: FileReference): void {
  const mismatch = mismatchWith(run, session, reference);
  if (mismatch) throw new Refusal(mismatch);
}

function mismatchWith(
  run: RunId,
  session: Session,
  { project, commit, coq, file_sha256 }: FileReference,
): string | undefined {
  if (!matches(run, { project }))
    return `The attempt is for the project ${project ?? ''}, and this is ${run.project}. If they are the same, give --name.`;
  if (!matches(run, { coq }))
    return `The attempt is for Coq ${coq ?? ''}, and the project was built with ${run.coq}. Give --coq.`;
  // A source that is not in Git has no commit, but the hash shows that its file is the right one.
  if (file_sha256 !== undefined)
    return file_sha256 === sha256(session.inspection.source)
      ? undefined
      : `The attempt is for another version of ${session.file}: its SHA-256 differs.`;
  if (!matches(run, { commit }))
    return `The attempt is for the commit ${commit ?? ''}, and the source is ${run.commit ? `at ${run.commit}` : 'no commit'}. Give a repository that has it.`;
  return undefined;
}
