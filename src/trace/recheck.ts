import { randomUUID } from 'node:crypto';

import type { Fault } from '../model/fault.js';
import { KILLED } from '../runtime/sandbox.js';
import type { BuiltProject } from './built-project.js';
import { parseCompilerArguments } from './compiler-arguments.js';
import type { CompilerCall } from './compiler-calls.js';

const ABOUT_OUTPUT = new Set(['-noglob', '-no-glob', '-dump-glob', '-vos', '-vok', '-o']);

/**
 * Compiles a file again to get what the build did not keep: its glob, which make deletes when a
 * file fails, and coqc's error message.
 */
export async function recheck(
  { sandbox, limits }: BuiltProject,
  { path, cwd, args, env, outcome }: CompilerCall,
): Promise<{ glob: Buffer | undefined; output: string; fault: Fault | undefined }> {
  const flags = parseCompilerArguments(args)
    .options.filter(({ flag }) => !ABOUT_OUTPUT.has(flag))
    .flatMap(({ flag, values }) => [flag, ...values]);
  // Other replays are reading a good file's .vo. `-vok` writes none, but also skips the last checks.
  if (outcome === 'compiled') flags.push('-vok');
  const script = `glob=$1 seconds=$2 && shift 2
    timeout -s KILL "$seconds" coqc -dump-glob "$glob" "$@" >/dev/null
    status=$?; cat "$glob"; rm -f "$glob"; exit $status`;
  const parameters = [`/tmp/${randomUUID()}.glob`, String(limits.buildTimeout), ...flags, path];
  const argv = ['sh', '-c', script, 'sh', ...parameters];
  const { code, stdout, stderrTail, fault } = await sandbox.attempt({ argv, cwd, env });
  // A truncated glob would look like a complete one with fewer references.
  const isWhole = code === 0 || (outcome === 'failed' && code !== KILLED);
  return { glob: isWhole ? stdout : undefined, output: stderrTail, fault };
}
