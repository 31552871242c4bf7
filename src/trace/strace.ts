/** Runs strace and reads what it writes. */
import { getLimit } from '../host/limits.js';
import { CoqtainerError } from '../model/errors.js';
import { decode } from '../text/encoding.js';
import { splitLines } from '../text/lines.js';

export type TraceEvent =
  | { type: 'exec'; pid: number; program: string; argv: string[]; env: Record<string, string> }
  | { type: 'exit'; pid: number; code: number }
  | { type: 'killed'; pid: number; signal: string };

/** The kernel's own limit on one argument, so that none is ever cut short. */
const MAX_ARGUMENT_BYTES = 131_072;

/** Runs a shell script with the trace on stdout and all of the script's own output on stderr. */
export function straceCommand(scriptFile: string): string[] {
  return [
    ...['strace', '-f', '-q', '-v', '--seccomp-bpf', '-s', String(MAX_ARGUMENT_BYTES)],
    ...['-e', 'trace=execve', '-e', 'signal=!SIGCHLD', '-o', '|cat'],
    ...['sh', '-c', 'exec sh "$1" >&2 </dev/null', 'sh', scriptFile],
  ];
}

/** Explains from its output why strace could not start anything, if that is what happened. */
export function refusalToTrace(output: string, log: string): CoqtainerError | undefined {
  const complaint = /^\S*strace: .*ptrace.*$/im.exec(output)?.[0];
  if (complaint === undefined) return undefined;
  const isForbidden = complaint.includes('not permitted');
  const cause = isForbidden
    ? 'the engine forbids ptrace'
    : 'the image is for another processor, and emulators have no ptrace';
  return new CoqtainerError('engine-failed', `The build cannot be traced, because ${cause}.`, {
    hint: isForbidden
      ? "Allow ptrace in the engine's seccomp and AppArmor profiles, and set kernel.yama.ptrace_scope below 2."
      : "Use an image for the engine's own processor, which coqtainer makes if you give neither --from nor --lock.",
    output: complaint,
    log,
  });
}

/** A build can write to the same stream as strace, so a line may never end. */
export async function* eventsIn(
  output: AsyncIterable<Buffer>,
  onTooLong: () => void,
): AsyncGenerator<TraceEvent> {
  const reader = new TraceReader();
  for await (const lines of splitLines(output, getLimit('reply'), onTooLong))
    yield* lines.flatMap((line) => reader.read(line.toString('latin1')) ?? []);
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', v: '\v', f: '\f' };

/** Turns the lines of a trace into events. An `execve` that failed gives no event. */
export class TraceReader {
  /** strace breaks a call in two lines when another process has something to report meanwhile. */
  private readonly unfinished = new Map<number, string>();

  read(line: string): TraceEvent | undefined {
    const [, id, rest = ''] = /^(\d+) +(.*)$/s.exec(line) ?? [];
    const pid = Number(id);

    const exit = /^\+\+\+ exited with (\d+) /.exec(rest);
    if (exit) return { type: 'exit', pid, code: Number(exit[1]) };
    const signal = /^\+\+\+ killed by (\w+) /.exec(rest)?.[1];
    if (signal) return { type: 'killed', pid, signal };

    if (rest.endsWith('<unfinished ...>')) {
      this.unfinished.set(pid, rest);
      return undefined;
    }
    const call = rest.startsWith('<... execve resumed>') ? this.unfinished.get(pid) : rest;
    if (call !== rest) this.unfinished.delete(pid);
    return call?.startsWith('execve(') && /\) += 0$/.test(rest) ? readExec(pid, call) : undefined;
  }
}

/** `execve("program", ["argument", ...], ["NAME=value", ...]` */
function readExec(pid: number, call: string): TraceEvent {
  const groups: string[][] = [[]];
  for (const [token, escaped] of call.matchAll(/"([^"\\]*(?:\\.[^"\\]*)*)"?|\[/g)) {
    if (token === '[') groups.push([]);
    else groups.at(-1)?.push(unescaped(escaped ?? ''));
  }
  const [[program = ''] = [], argv = [], assignments = []] = groups;
  const variables = assignments.map((assignment): [string, string] => {
    const [name = '', ...value] = assignment.split('=');
    return [name, value.join('=')];
  });
  return { type: 'exec', pid, program, argv, env: Object.fromEntries(variables) };
}

/** strace writes each byte outside printable ASCII as a C escape. */
function unescaped(text: string): string {
  if (!text.includes('\\')) return text;
  const bytes = text.replace(/\\([0-7]{1,3}|.)/g, (_, escape: string) =>
    /\d/.test(escape) ? String.fromCharCode(parseInt(escape, 8)) : (ESCAPES[escape] ?? escape),
  );
  return decode(Buffer.from(bytes, 'latin1'));
}
