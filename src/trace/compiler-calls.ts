import { posix } from 'node:path';

import { z } from 'zod';

import {
  FLAGS_VARIABLE,
  JOBS_VARIABLE,
  PROJECT_FOLDER,
} from '../project/build-systems/build-system.js';
import type { Binding } from '../project/libraries.js';
import { compareText } from '../text/compare.js';
import { admissionSchema } from './admissions.js';
import { parseCompilerArguments } from './compiler-arguments.js';
import type { TraceEvent } from './strace.js';

export const compilerCallSchema = z.object({
  /** The compiled file, as an absolute path in the container. */
  path: z.string(),
  cwd: z.string(),
  args: z.array(z.string()),
  /** What the build added to the container's own environment. */
  env: z.record(z.string(), z.string()),
  /**
   * `killed` is by a signal, as when memory runs out. `timed-out` is by the time limit for one
   * file, and `unfinished` by that for the whole build.
   */
  outcome: z.enum(['compiled', 'failed', 'killed', 'timed-out', 'unfinished']),
  /** Set if the build called the compiler by a path of its own, which cannot be recorded. */
  skipsLauncher: z.literal(true).optional(),
  /** The proofs that were admitted, in the order of the text. */
  admitted: z.array(admissionSchema).optional(),
});
export type CompilerCall = z.infer<typeof compilerCallSchema>;

/** Whether coqc accepted or rejected the file, as opposed to being stopped. */
export function ranToItsEnd({ outcome }: CompilerCall): boolean {
  return outcome === 'compiled' || outcome === 'failed';
}

/** The program that runs the recorder, and becomes the real compiler if that does not succeed. */
export const SUPERVISOR = '/opt/coqtainer/recorder/supervisor';

/** `images/tools/launcher.sh` sets it. */
const LAUNCHED = 'COQTAINER_LAUNCHED';

/** The compiler's own arguments, if `program` is a real compiler or the supervisor. */
function compilerArguments(program: string, [, ...args]: string[]): string[] | undefined {
  if (program === SUPERVISOR) return compilerArguments(args[0] ?? '', args);
  const name = posix.basename(program);
  if (/^coqc\.(real|byte|opt)$/.test(name)) return args;
  const subcommands = { 'rocq.real': /^(compile|c)$/, rocqworker: /^--kind=compile$/ }[name];
  return subcommands?.test(args[0] ?? '') ? args.slice(1) : undefined;
}

/** These describe one run of the build tool, and mean nothing afterwards. */
const TRANSIENT = new RegExp(
  `^(_|PWD|OLDPWD|SHLVL|TMPDIR|MFLAGS|MAKE(FLAGS|LEVEL|OVERRIDES|_\\w+)|REMAKE_\\w+|${JOBS_VARIABLE}|${FLAGS_VARIABLE}|${LAUNCHED}|COQTAINER_RECORD_\\w+)$`,
);

/** Follows a trace and keeps one compiler call for each file of the project. */
export class CompilerCalls {
  private readonly calls: CompilerCall[] = [];
  private readonly running = new Map<number, CompilerCall[]>();
  private baseEnvironment: Record<string, string> | undefined;

  /** Returns the calls that this event starts, one for each file. */
  record(event: TraceEvent): CompilerCall[] {
    if (event.type === 'exec') return this.start(event);
    for (const call of this.running.get(event.pid) ?? []) {
      if (event.type === 'exit') call.outcome = event.code === 0 ? 'compiled' : 'failed';
      else if (call.outcome !== 'timed-out') call.outcome = 'killed';
    }
    this.running.delete(event.pid);
    return [];
  }

  isRunning(pid: number): boolean {
    return Boolean(this.running.get(pid)?.length);
  }

  /** Of a file's calls, the last that succeeded, or else the last. */
  byFile(): Map<string, CompilerCall> {
    const chosen = new Map<string, CompilerCall>();
    for (const call of this.calls) {
      const file = projectFile(call.path);
      const keepsEarlier = chosen.get(file)?.outcome === 'compiled' && call.outcome !== 'compiled';
      if (!keepsEarlier) chosen.set(file, call);
    }
    return chosen;
  }

  private start({ pid, program, argv, env }: TraceEvent & { type: 'exec' }): CompilerCall[] {
    const base = (this.baseEnvironment ??= env);
    const args = compilerArguments(program, argv);
    // Rocq's compiler becomes its worker, and that is still the same call.
    if (!args || (program.endsWith('/rocqworker') && this.isRunning(pid))) return [];

    const cwd = env.PWD ?? PROJECT_FOLDER;
    const added = Object.entries(env)
      .filter(([name, value]) => base[name] !== value && !TRANSIENT.test(name))
      .sort(([a], [b]) => compareText(a, b));
    const calls = parseCompilerArguments(args)
      .files.map((file) => posix.resolve(cwd, file))
      .filter((path) => path.startsWith(`${PROJECT_FOLDER}/`))
      .map((path): CompilerCall => ({
        path,
        cwd,
        args,
        env: Object.fromEntries(added),
        outcome: 'unfinished',
        ...(!env[LAUNCHED] && { skipsLauncher: true }),
      }));
    this.calls.push(...calls);
    this.running.set(pid, calls);
    return calls;
  }
}

export function bindingsOf({ cwd, args }: Pick<CompilerCall, 'cwd' | 'args'>): Binding[] {
  return parseCompilerArguments(args)
    .options.filter(({ flag }) => flag === '-Q' || flag === '-R')
    .map(({ flag, values: [folder = '.', prefix = ''] }) => ({
      folder: posix.resolve(cwd, folder),
      prefix,
      implicit: flag === '-R',
    }));
}

export function relativeToProject(path: string): string {
  return posix.relative(PROJECT_FOLDER, path) || '.';
}

/** A file's name in the dataset. dune compiles copies under `_build/default`. */
export function projectFile(path: string): string {
  return relativeToProject(path).replace(/(^|\/)_build\/[^/]+\//, '$1');
}
