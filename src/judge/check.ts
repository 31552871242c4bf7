/** Judges a stream of candidate proofs and repairs. */
import { mapInOrder } from '../collections/map-in-order.js';
import { commandContext } from '../dataset/context.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { CHECK_OPTIONS } from '../options/sessions.js';
import { settleLimits } from '../trace/built-project.js';
import type { AnyAttempt, Judgement } from './attempts.js';
import { judge } from './judge.js';
import { SessionPool } from './session-pool.js';

export interface CheckOptions extends OptionsOf<typeof CHECK_OPTIONS>, TaskContext {}

export type Attempts = Iterable<AnyAttempt | Error> | AsyncIterable<AnyAttempt | Error>;

const PROGRESS_STEPS = 100;
/** In characters. The more attempts are read ahead, the more of them share one run of their file. */
const READ_AHEAD = 32_000_000;
/** What an attempt takes in memory beside its text. */
const OVERHEAD = 3000;

/**
 * Judges candidate proofs and repairs, and yields one judgement for each attempt, in input order.
 * Standalone problems need no `source`.
 */
export async function* check(
  source: string | undefined,
  attempts: Attempts,
  options: CheckOptions = {},
): AsyncGenerator<Judgement> {
  const settings = parseOptions(CHECK_OPTIONS, options);
  const { onProgress } = options;
  // A caller that stops reading stops the work too.
  const cancellation = new AbortController();
  const signal = options.signal
    ? AbortSignal.any([options.signal, cancellation.signal])
    : cancellation.signal;
  const context = commandContext(settings, { signal, onProgress }, 'existing');
  await using pool = new SessionPool(settings, context, async () => {
    const { jobs } = await settleLimits(await context.runtime(), settings.limits);
    return { jobs, provers: jobs };
  });
  const added = source === undefined ? undefined : pool.sources.add(source, settings);

  const total = Array.isArray(attempts) ? attempts.length : undefined;
  const step = Math.ceil((total ?? PROGRESS_STEPS * PROGRESS_STEPS) / PROGRESS_STEPS);
  let done = 0;
  try {
    const window = { capacity: READ_AHEAD, weightOf, signal };
    for await (const judgement of mapInOrder(
      attempts,
      (each) => judge(pool, each, settings),
      window,
    )) {
      if (done++ % step === 0) onProgress?.({ type: 'activity', text: 'Judging', done, total });
      yield judgement;
    }
    // With nothing to judge, a wrong source is still reported.
    if (done === 0 && added) await pool.sources.keepOpen(added);
  } finally {
    cancellation.abort();
  }
}

function weightOf(attempt: unknown): number {
  const texts = Object.values(attempt ?? {}).filter((value) => typeof value === 'string');
  return texts.reduce((sum, { length }) => sum + length, OVERHEAD);
}
