/**
 * Why a process failed, when the cause is not the Coq text that it was given. The sandbox and the
 * prover classify each fault when they report it, and later stages read only this value.
 */
export type Fault =
  /** It died by itself, for example from a segmentation fault or an uncaught exception. */
  | 'crash'
  /** It was ended from outside, most often by the kernel for lack of memory. */
  | 'killed'
  | 'interrupted'
  | 'timeout'
  | 'out-of-memory'
  | 'disk-full'
  | 'file-too-large'
  | 'reply-too-large'
  | 'too-many-processes';

/** How the C library, OCaml, shells and build tools report each fault. The first match wins. */
const SYMPTOMS: [Fault, RegExp][] = [
  ['too-many-processes', /Cannot fork|fork: (retry: )?Resource temporarily unavailable/i],
  ['disk-full', /No space left on device/i],
  ['out-of-memory', /Out of memory|Cannot allocate/i],
  ['file-too-large', /SIGXFSZ/],
  // The bare word is not matched, since a Coq error may quote it as a name.
  ['killed', /^Killed$|(\]|: +\d+|error:) Killed\b|signal KILL/m],
];

/** The fault that a program's own output reports, if any. */
export function faultIn(output: string): Fault | undefined {
  return SYMPTOMS.find(([, symptom]) => symptom.test(output))?.[0];
}

/** Whether the same work would end the same way under other limits, so that it may be cached. */
export function isRepeatable(fault: Fault | undefined): boolean {
  return fault === undefined || fault === 'crash';
}
