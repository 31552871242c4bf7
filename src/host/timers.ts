/** Node's timers overflow a little above this value, and then fire at once. */
export const MAX_TIMEOUT_SECONDS = 2_000_000;

export function delayOf(seconds: number): number {
  return Math.ceil(Math.min(seconds, MAX_TIMEOUT_SECONDS) * 1000);
}
