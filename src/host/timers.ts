/** Node's timers hold no more, and fire at once if they are given it. */
export const MAX_TIMEOUT_SECONDS = 2_000_000;

export function delayOf(seconds: number): number {
  return Math.ceil(Math.min(seconds, MAX_TIMEOUT_SECONDS) * 1000);
}
