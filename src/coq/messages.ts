import type { Message } from '../records.js';

/** About the prover's own set-up, and never shown by coqc. */
const PROVER_CHATTER = [/^Serlib plugin: /, /^\[Loading ML file /];

/** These differ from run to run, and the data must not. */
const MEASUREMENTS = [
  /^Finished (failing )?transaction in /,
  /^(Tactic call|Timer)\b.* ran for [\d.]+ secs/s,
  /^total time: +[\d.]+s/,
  /^(Finished (failing )?transaction|Failure).* instructions/,
];

export function belongsInData({ level, text }: Message): boolean {
  // An error is reported as the failure of its request.
  if (level === 'error') return false;
  return ![...PROVER_CHATTER, ...MEASUREMENTS].some((pattern) => pattern.test(text));
}
