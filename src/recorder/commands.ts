/** How to turn the recorder on. `images/tools/recorder` is the other end. */
import { randomUUID } from 'node:crypto';

import { RECORDER_FOLDER } from '../coq/installation.js';
import { MAX_TIMEOUT_SECONDS } from '../host/timers.js';
import type { Detail } from '../model/vocabulary.js';
import type { Command } from '../runtime/sandbox.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import { argumentsToCompileAgain } from '../trace/recheck.js';

export interface RecorderSettings {
  detail: Detail;
  /** How long the recorder may take to describe one sentence, in seconds. */
  sentenceTimeout: number;
  splitTactics: boolean;
}

/** Tells a compiler that had nothing to say from a connection that was lost. */
export const END_OF_RECORDING = 'end-of-recording';

const FILTER = `${RECORDER_FOLDER}/filter`;

/**
 * A command that prints a newline once it is ready, and then the lines of every compiler that runs
 * with `env`. It ends when its stdin is closed, and at once if the image has no recorder.
 */
export function listenerFor(settings: RecorderSettings): {
  command: Command;
  env: Record<string, string>;
} {
  const pipe = `/tmp/.records-${randomUUID()}`;
  const env = environmentFor(settings, pipe);
  // The first `cat` keeps the pipe open between one compiler and the next.
  const script = `[ -x ${FILTER} ] && mkfifo "$1" && exec 3<&0 || exit
    { echo >&4; exec cat 4>&-; } <&3 4>&1 >"$1" &
    exec ${FILTER} <"$1"`;
  return { command: { argv: ['sh', '-c', script, 'sh', pipe], env }, env };
}

/**
 * A command that compiles a file of a built project again, and prints the recorder's lines.
 * Its stderr has coqc's exit code, and its stdout ends in `END_OF_RECORDING`.
 */
export function commandToRecord(
  call: CompilerCall,
  settings: RecorderSettings,
  { series, timeout }: { series: number; timeout: number },
): Command {
  const script = `seconds=$1 && shift
    { timeout -s KILL "$seconds" coqc -noglob "$@" 3>&1 >/dev/null 2>&1; echo "coqc: $?" >&2; } |
      ${FILTER}
    printf '\\n%s' ${END_OF_RECORDING}`;
  return {
    argv: ['sh', '-c', script, 'sh', String(timeout), ...argumentsToCompileAgain(call, series)],
    cwd: call.cwd,
    env: { ...call.env, ...environmentFor(settings, '/dev/fd/3') },
  };
}

function environmentFor(settings: RecorderSettings, pipe: string): Record<string, string> {
  return {
    COQTAINER_RECORD_PIPE: pipe,
    COQTAINER_RECORD_DETAIL: settings.detail,
    COQTAINER_RECORD_SUBSTEPS: String(settings.splitTactics),
    COQTAINER_RECORD_TIMEOUT: String(Math.min(settings.sentenceTimeout, MAX_TIMEOUT_SECONDS)),
  };
}
