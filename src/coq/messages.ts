import type { Message } from '../records.js';

/** About the prover's own set-up, and never shown by coqc. */
const PROVER_CHATTER = [
  /^Serlib plugin: /,
  /^\[Loading ML file /,
  /^Set this option from the IDE menu instead/,
  /^Use IDE navigation instead/,
];

/** `Print ML Modules`, `Print ML Path` and `Print Grammar` would give the probe away. */
const LINE_ABOUT_PROBE = /\n.*(coqtainer[-_]probe|IDENT "Coqtainer_|\/opt\/coqtainer\/).*/g;

/** These differ from run to run, and the data must not. */
const MEASUREMENTS = [
  /^Finished (failing )?transaction in /,
  /^(Tactic call|Timer)\b.* ran for [\d.]+ secs/s,
  /^total time: +[\d.]+s/,
  /^(Finished (failing )?transaction|Failure).* instructions/,
];

/** The messages as coqc would give them, less those that no run repeats. */
export function asData(messages: Message[]): Message[] {
  return (
    messages
      // An error is reported as the failure of its request.
      .filter(({ level }) => level !== 'error')
      .filter(({ text }) => ![...PROVER_CHATTER, ...MEASUREMENTS].some((each) => each.test(text)))
      .map(({ level, text }) => ({ level, text: text.replace(LINE_ABOUT_PROBE, '') }))
  );
}
