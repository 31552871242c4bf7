/** Judges candidate proofs of a project's statements. */
import { mapLimited } from '../collections/map-limited.js';
import type { AttemptLimits, CheckSettings, SessionSettings } from '../options/sessions.js';
import type { RuntimeContext } from '../runtime/context.js';
import { type OpenProject, openSource } from '../session/open-project.js';
import { partitionByFile } from '../session/partition.js';
import type { Session } from '../session/session.js';
import { type Attempt, type Pending, refuse } from './attempts.js';
import { judgeProof } from './judge-proof.js';
import { rejected } from './verdict.js';

type PendingProof = Attempt & Pending;

export async function judgeProofs(
  source: string,
  attempts: PendingProof[],
  settings: CheckSettings,
  context: RuntimeContext,
): Promise<void> {
  await using project = await openSource(
    source,
    { ...settings, session: sessionSettingsOf(settings) },
    context,
  );
  const groups = partitionByFile(attempts, project.jobs, ({ file }) => file);
  await mapLimited(groups, project.jobs, (group) => judgeGroup(project, group, settings.attempt));
}

/**
 * Judging needs no goals. The sentence timeout is left out because it applies only to attempts, not
 * to the file's own sentences.
 */
export function sessionSettingsOf({ prover }: CheckSettings): SessionSettings {
  return { ...prover, detail: 'none' };
}

async function judgeGroup(
  project: OpenProject,
  attempts: PendingProof[],
  limits: AttemptLimits,
): Promise<void> {
  await using session = await project.open(attempts[0]?.file ?? '').catch((error: unknown) => {
    for (const attempt of attempts) refuse(attempt, error);
    return undefined;
  });
  if (!session) return;

  const located: { attempt: PendingProof; statement: number }[] = [];
  for (const attempt of attempts) {
    const statement = await findStatement(session, attempt);
    if (statement !== undefined) located.push({ attempt, statement });
  }
  // Start from the end of the file: going back is free, but going forward runs the file again.
  for (const { attempt, statement } of located.sort((a, b) => b.statement - a.statement)) {
    await session.restore(statement);
    await judgeProof(session, attempt.script, limits).then(
      (verdict) => attempt.settle(verdict, true),
      (error: unknown) => refuse(attempt, error),
    );
  }
}

async function findStatement(session: Session, attempt: PendingProof): Promise<number | undefined> {
  try {
    const reached = await session.goTo({ name: attempt.name, start: attempt.start });
    if (reached.ok) return reached.state;
    const { line, message } = reached.error;
    attempt.settle(
      rejected(`${attempt.file} fails at line ${line}, before any ${attempt.name}: ${message}`),
      false,
    );
  } catch (error) {
    refuse(attempt, error);
  }
  return undefined;
}
