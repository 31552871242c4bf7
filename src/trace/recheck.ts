import { randomUUID } from 'node:crypto';

import type { Fault } from '../model/fault.js';
import { KILLED } from '../runtime/sandbox.js';
import type { BuiltProject } from './built-project.js';
import { parseCompilerArguments } from './compiler-arguments.js';
import type { CompilerCall } from './compiler-calls.js';

export interface Rechecked {
  glob: Buffer | undefined;
  /** The end of what coqc printed on stderr. */
  output: string;
  /** Coq's offset of the last sentence that it started to run. */
  lastTimed: number;
  fault: Fault | undefined;
}

/** The flags that name an output, or that keep Coq from running each sentence as it reads it. */
const DROPPED = /^-(no-?glob|dump-glob|vo[sk]|vio|quick|o|time(-file)?|async-proofs.*)$/;
const FIRST_WITH_VOK = 811;

/** The arguments with which coqc runs a file of a built project again. */
export function argumentsToCompileAgain(
  { path, args, outcome }: CompilerCall,
  series: number,
): string[] {
  const { options } = parseCompilerArguments(args);
  const flags = options.flatMap(({ flag, values }) =>
    DROPPED.test(flag) ? [] : [flag, ...values],
  );
  // Other processes are reading a good file's .vo. `-vok` writes none, but also skips the last checks.
  const needsVok = outcome === 'compiled' || options.some(({ flag }) => /^-vo[sk]$/.test(flag));
  return [...flags, ...(needsVok && series >= FIRST_WITH_VOK ? ['-vok'] : []), path];
}

/**
 * Compiles a file again to get what the build did not keep: its glob, which make deletes when a
 * file fails, and coqc's error message.
 */
export async function recheck(
  { sandbox, limits }: Pick<BuiltProject, 'sandbox' | 'limits'>,
  call: CompilerCall,
  series: number,
): Promise<Rechecked> {
  const script = `glob=$1 seconds=$2 && shift 2
    timeout -s KILL "$seconds" coqc -time -dump-glob "$glob" "$@" >"$glob.out"
    status=$?
    echo "$(grep -ao '^Chars [0-9]*' "$glob.out" | tail -n 1)"
    cat "$glob" 2>&-; rm -f "$glob" "$glob.out"; exit $status`;
  const parameters = [`/tmp/${randomUUID()}.glob`, String(limits.buildTimeout)];
  const { code, stdout, stderrTail, fault } = await sandbox.attempt({
    argv: ['sh', '-c', script, 'sh', ...parameters, ...argumentsToCompileAgain(call, series)],
    cwd: call.cwd,
    env: call.env,
  });
  // A truncated glob would look like a complete one with fewer references.
  const isWhole = code === 0 || (call.outcome === 'failed' && code !== KILLED);
  const globStart = stdout.indexOf('\n') + 1;
  return {
    glob: isWhole ? stdout.subarray(globStart) : undefined,
    output: stderrTail,
    lastTimed: Number(/\d+/.exec(stdout.toString('latin1', 0, globStart))?.[0] ?? 0),
    fault,
  };
}
