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
  /** The proofs that were admitted, in the order of the text. */
  admitted: z.array(admissionSchema).optional(),
});
export type CompilerCall = z.infer<typeof compilerCallSchema>;

/** The compiler's own arguments, if `images/tools/launcher.sh` is starting it. */
function compilerArguments(program: string, [, ...args]: string[]): string[] | undefined {
  const name = posix.basename(program);
  if (name === 'rocq.real')
    return args[0] === 'compile' || args[0] === 'c' ? args.slice(1) : undefined;
  return name === 'coqc.real' ? args : undefined;
}

/** These describe one run of the build tool, and mean nothing afterwards. */
const TRANSIENT = new RegExp(
  `^(_|PWD|OLDPWD|SHLVL|TMPDIR|MFLAGS|MAKE(FLAGS|LEVEL|OVERRIDES|_\\w+)|REMAKE_\\w+|${JOBS_VARIABLE}|${FLAGS_VARIABLE})$`,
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
    if (!args) return [];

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
      }));
    this.calls.push(...calls);
    this.running.set(pid, calls);
    return calls;
  }
}

export function bindingsOf({ cwd, args }: CompilerCall): Binding[] {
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
