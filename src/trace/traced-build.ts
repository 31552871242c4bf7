import type { LogFile } from '../files/log-file.js';
import type { Fault } from '../model/fault.js';
import type { TaskContext } from '../model/progress.js';
import { JOBS_VARIABLE, PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { copyIn, textMember } from '../runtime/transfer.js';
import { BuildGuard } from './build-guard.js';
import { type CompilerCall, CompilerCalls, projectFile } from './compiler-calls.js';
import { type FileLimits, FileWatch } from './file-watch.js';
import { eventsIn, refusalToTrace, straceCommand, type TraceEvent } from './strace.js';

/** Something that the compilers of a build report to, such as the recorder. */
export interface BuildListener {
  listen(sandbox: Sandbox, tree: string): Promise<Listening>;
}

export interface Listening {
  /** The variables that the build must run with. */
  env: Record<string, string>;
  /** Call it when the build has ended. It waits for what is still on its way. */
  finish(): Promise<void>;
}

export interface TraceOptions extends FileLimits, TaskContext {
  jobs: number;
  /** In seconds. */
  timeout: number;
  log: LogFile;
  listen?: () => Promise<Listening>;
}

export interface Trace {
  /** Null if the build ran out of time. */
  exitCode: number | null;
  /** Set if a limit may be why it failed. */
  fault: Fault | undefined;
  calls: Map<string, CompilerCall>;
}

const BUILD_ENVIRONMENT = {
  // Go on past a failing file, also in makes that a script starts.
  MAKEFLAGS: '-k',
  // A result taken from dune's cache would show no compiler call.
  DUNE_CACHE: 'disabled',
  // dune's sandboxes are gone by the time of the replay.
  DUNE_SANDBOX: 'none',
};

/** Runs `script` in the project's folder and reports how it called the compiler. */
export async function traceBuild(
  sandbox: Sandbox,
  script: string,
  options: TraceOptions,
): Promise<Trace> {
  const { jobs, timeout, log, onProgress } = options;
  log.write(`$ ${script}\n`);
  // As a file, since one that lists thousands of sources is too long for an argument.
  const copying = copyIn(sandbox, '/tmp', [textMember('build.sh', script)]);
  const [listening] = await Promise.all([options.listen?.(), copying]);
  using guard = new BuildGuard(sandbox, log, timeout);
  const strace = await sandbox.spawn({
    argv: straceCommand('/tmp/build.sh'),
    cwd: PROJECT_FOLDER,
    env: { ...BUILD_ENVIRONMENT, ...listening?.env, [JOBS_VARIABLE]: String(jobs) },
    onStderr: guard.onOutput,
  });
  // Time may have run out before there was anything to stop.
  if (guard.isOutOfTime) await sandbox.killAll();

  const calls = new CompilerCalls();
  using watch = new FileWatch(sandbox, options);
  let shell: number | undefined;
  let ending: TraceEvent | undefined;
  let started = 0;
  let hasStarted = false;
  for await (const event of eventsIn(strace.stdout, () => guard.refuse('reply'))) {
    if (guard.isOutOfTime) continue;
    shell ??= event.pid;
    hasStarted ||= event.type === 'exec';
    const isRetry = calls.isRunning(event.pid);
    const begun = calls.record(event);
    if (event.type === 'exec') watch.noteStart(event, begun);
    else watch.noteEnd(event.pid);
    for (const call of isRetry ? [] : begun) {
      const text = `Compiling ${projectFile(call.path)}`;
      onProgress?.({ type: 'activity', text, done: ++started });
    }
    if (event.pid === shell && event.type !== 'exec') {
      ending = event;
      // strace would wait for ever for a daemon that the build has left behind.
      const stop = () => guard.stop();
      void Promise.resolve(listening?.finish()).then(stop, stop);
    }
  }
  const { code } = await strace.exit();
  if (!ending) await guard.stop();
  await listening?.finish();
  await guard.stop();
  const exitCode = guard.isOutOfTime ? null : ending?.type === 'exit' ? ending.code : code;
  // Only strace has written to the log if it has started no program, so a build cannot feign this.
  const refusal = hasStarted ? undefined : refusalToTrace(log.tail(), log.path);
  if (refusal) throw refusal;
  const fault = await guard.classify(exitCode);
  // If the trace was cut off, the calls that we missed would look like files that the build skips.
  const wasCutOff = shell === undefined ? exitCode === 0 : exitCode !== null && exitCode < 128;
  if (!ending && wasCutOff) throw sandbox.runtimeFailure('building');
  return { exitCode, fault, calls: calls.byFile() };
}
