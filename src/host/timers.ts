/** Node's timers hold no more, and fire at once if they are given it. */
export const LONGEST_SECONDS = 2_000_000;

export function delayOf(seconds: number): number {
  return Math.ceil(Math.min(seconds, LONGEST_SECONDS) * 1000);
}
