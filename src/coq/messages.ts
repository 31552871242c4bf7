import type { Message } from '../model/records.js';

/** About the prover's own set-up, and never shown by coqc. */
const PROVER_CHATTER = [
  /^Serlib plugin: /,
  /^\[Loading ML file /,
  /^Set this option from the IDE menu instead/,
  /^Use IDE navigation instead/,
];

/** `Print ML Modules`, `ML Path`, `LoadPath` and `Grammar` would give the probe away. */
const LISTING = /^(Loaded ML Modules|ML Load Path|(Installed \/ )?Logical Path|Entry |\/)/;
const LINE_ABOUT_PROBE = /\n?^.*(coqtainer[-_]probe|IDENT "Coqtainer_|\/opt\/coqtainer\/).*/gm;

/** These differ from run to run, and the data must not. */
const MEASUREMENTS = [
  /^Finished (failing )?transaction in /,
  /^(Tactic call|Timer)\b.* ran for [\d.]+ secs/s,
  /^total time: +[\d.]+s\s+tactic\s+local/,
  /^(Finished (failing )?transaction|Failure).* instructions/,
];

/** The messages as coqc would give them, less those that no run repeats. */
export function asData(messages: Message[]): Message[] {
  return (
    messages
      // An error is reported as the failure of its request.
      .filter(({ level }) => level !== 'error')
      .filter(({ text }) => ![...PROVER_CHATTER, ...MEASUREMENTS].some((each) => each.test(text)))
      .map(({ level, text }) => ({
        level,
        text: LISTING.test(text) ? text.replace(LINE_ABOUT_PROBE, '') : text,
      }))
  );
}
