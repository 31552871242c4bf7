import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';

import type { Sandbox } from '../engine/sandbox.js';
import { copyIn, textMember } from '../engine/transfer.js';
import type { LogFile } from '../log-file.js';
import type { Supervision } from '../progress.js';
import { JOBS_VARIABLE, PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import { type CompilerCall, CompilerCalls, projectFile } from './compiler-calls.js';
import { straceCommand, TraceReader } from './strace.js';

export interface TraceOptions extends Supervision {
  jobs: number;
  /** In seconds. */
  timeout: number;
  log: LogFile;
}

export interface Trace {
  /** Null if the build ran out of time. */
  exitCode: number | null;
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
  { jobs, timeout, log, onProgress }: TraceOptions,
): Promise<Trace> {
  log.write(`$ ${script}\n`);
  // As a file, since one that lists thousands of sources is too long for an argument.
  await copyIn(sandbox, '/tmp', [textMember('build.sh', script)]);
  const strace = await sandbox.spawn({
    argv: straceCommand('/tmp/build.sh'),
    cwd: PROJECT_FOLDER,
    env: { ...BUILD_ENVIRONMENT, [JOBS_VARIABLE]: String(jobs) },
    onStderr: (output) => log.write(output),
  });

  let stopping: Promise<unknown> | undefined;
  const stop = () => (stopping ??= sandbox.killAll().catch(() => undefined));
  const deadline = new AbortController();
  const timer = setTimeout(() => {
    deadline.abort();
    void stop();
  }, timeout * 1000);

  const reader = new TraceReader();
  const calls = new CompilerCalls();
  let shell: number | undefined;
  let exitCode: number | undefined;
  let started = 0;
  try {
    for await (const line of createInterface({ input: Readable.from(strace.stdout) })) {
      const event = reader.read(line);
      if (!event || deadline.signal.aborted) continue;
      shell ??= event.pid;
      const call = calls.record(event);
      if (call) {
        const text = `Compiling ${projectFile(call.path)}`;
        onProgress?.({ type: 'activity', text, done: ++started });
      }
      if (event.pid === shell && event.type === 'exit') {
        exitCode = event.code;
        clearTimeout(timer);
        // strace would wait for ever for a daemon that the build has left behind.
        void stop();
      }
    }
  } finally {
    clearTimeout(timer);
  }
  const { code } = await strace.exit();
  await stop();
  return { exitCode: deadline.signal.aborted ? null : (exitCode ?? code), calls: calls.byFile() };
}
