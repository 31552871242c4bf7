import type { Message } from '../model/records.js';

/** Messages that coqc never shows: about the prover's own set-up, changes to the parser and `Succeed`. */
const PROVER_CHATTER = [
  /^Serlib plugin: /,
  /^\[Loading ML file /,
  /^Set this option from the IDE menu instead/,
  /^Use IDE navigation instead/,
  /^The command has succeeded and its effects have been reverted/,
  /^(Identifier|Number|String) '.*' now a keyword$/,
  /^Setting ((postfix )?notation at level \d|.* to match previous notation)/,
];

/** The output of `Print ML Modules`, `ML Path`, `LoadPath` and `Grammar` mentions the probe. */
const LISTING = /^(Loaded ML Modules|ML Load Path|(Installed \/ )?Logical Path|Entry |\/)/;
const LINE_ABOUT_PROBE = /\n?^.*(coqtainer[-_]probe|IDENT "Coqtainer_|\/opt\/coqtainer\/).*/gm;

/** Timings differ from run to run, and the dataset must be reproducible. */
const MEASUREMENTS = [
  /^Finished (failing )?transaction in /,
  /^(Tactic call|Timer)\b.* ran for [\d.]+ secs/s,
  /^total time: +[\d.]+s\s+tactic\s+local/,
  /^(Finished (failing )?transaction|Failure).* instructions/,
];

/** The messages as coqc would print them, without those that differ from run to run. */
export function normalizeMessages(messages: Message[]): Message[] {
  return (
    messages
      // An error is reported as the failure of its request.
      .filter(({ level }) => level !== 'error')
      .filter(({ text }) => ![...PROVER_CHATTER, ...MEASUREMENTS].some((each) => each.test(text)))
      .map(({ level, text }) => ({
        level,
        text: LISTING.test(text) ? text.replace(LINE_ABOUT_PROBE, '') : withoutModeRemarks(text),
      }))
  );
}

/** The recorder gets a `Fail`'s message in test mode, and may compile with `-vok`. Both add to it. */
function withoutModeRemarks(text: string): string {
  if (!text.startsWith('The command has indeed failed')) return text;
  return text.replace(/\nQuickfix:[^]*| \(while searching for a \.vos file\)/g, '');
}
