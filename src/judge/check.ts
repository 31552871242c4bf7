/** Judges many candidate proofs and repairs of a project. */
import { commandContext } from '../dataset/context.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { CHECK_OPTIONS } from '../options/sessions.js';
import {
  type Attempt,
  type Judgement,
  type Pending,
  readAttempt,
  type RepairAttempt,
} from './attempts.js';
import { judgeProofs } from './check-proofs.js';
import { judgeRepairs } from './check-repairs.js';
import { rejected } from './verdict.js';

export interface CheckOptions extends OptionsOf<typeof CHECK_OPTIONS>, TaskContext {}

const PROGRESS_STEPS = 100;

/**
 * Judges candidate proofs and repairs, and yields one judgement for each attempt, in input order.
 */
export async function* check(
  source: string,
  attempts: Iterable<Attempt | RepairAttempt | Error>,
  options: CheckOptions = {},
): AsyncGenerator<Judgement> {
  const settings = parseOptions(CHECK_OPTIONS, options);
  const proofs: (Attempt & Pending)[] = [];
  const repairs: (RepairAttempt & Pending)[] = [];
  const noLocation = { file: null, name: null };
  const judgements = [...attempts].map(
    (given) =>
      new Promise<Judgement>((resolve) => {
        const attempt = given instanceof Error ? given : readAttempt(given);
        if (attempt instanceof Error) {
          resolve({ ...noLocation, ...rejected(attempt.message), tried: false });
        } else if ('repair' in attempt) {
          const { script, ...identity } = attempt;
          repairs.push({
            ...attempt,
            settle: (verdict, tried) => resolve({ ...noLocation, ...identity, ...verdict, tried }),
          });
        } else {
          const { script, start, ...identity } = attempt;
          proofs.push({
            ...attempt,
            settle: (verdict, tried) => resolve({ ...identity, ...verdict, tried }),
          });
        }
      }),
  );

  // A caller that stops reading stops the work too.
  const cancellation = new AbortController();
  const signal = options.signal
    ? AbortSignal.any([options.signal, cancellation.signal])
    : cancellation.signal;
  const context = commandContext(settings, { signal, onProgress: options.onProgress }, 'existing');
  const work = (async () => {
    if (proofs.length > 0 || repairs.length === 0)
      await judgeProofs(source, proofs, settings, context);
    if (repairs.length > 0) await judgeRepairs(source, repairs, settings, context);
  })();
  const workFailure = work.then(() => new Promise<never>(() => undefined));
  workFailure.catch(() => undefined);

  const total = judgements.length;
  const step = Math.ceil(total / PROGRESS_STEPS);
  try {
    for (const [done, judgement] of judgements.entries()) {
      if (done % step === 0)
        options.onProgress?.({ type: 'activity', text: 'Judging', done, total });
      yield await Promise.race([judgement, workFailure]);
    }
    await work;
  } finally {
    cancellation.abort();
    await work.catch(() => undefined);
  }
}
