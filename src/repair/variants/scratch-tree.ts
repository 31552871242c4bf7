/** A copy of a built project, in which one file at a time is replaced and compiled. */
import { posix } from 'node:path';

import { isRepeatable } from '../../model/fault.js';
import { type Sandbox, WORK_FOLDER } from '../../runtime/sandbox.js';
import { copyIn, textMember } from '../../runtime/transfer.js';
import type { CompilerCall } from '../../trace/compiler-calls.js';
import { outputsOf } from '../../trace/glob.js';
import { inSeed } from '../../trace/workspace.js';

export interface Compilation {
  /** `stopped` means a fault such as a timeout, which says nothing about the file. */
  outcome: 'compiled' | 'failed' | 'stopped';
  output: string;
}

/** coqc exits with 1 on an error and 129 on an anomaly. Other codes mean a signal or the shell. */
const REJECTION_CODES = [1, 129];
const PUT_BACK =
  'while [ $# -gt 0 ]; do if [ -e "$1" ]; then cp -pf "$1" "$2"; else rm -f "$2"; fi; shift 2; done';
const LINK_IF_SAME =
  'while [ $# -gt 0 ]; do if cmp -s "$1" "$2"; then ln -sf "$1" "$2"; fi; shift 2; done';

export class ScratchTree implements AsyncDisposable {
  private readonly touched = new Set<string>();
  private readonly knownToCompile = new Set<CompilerCall>();

  constructor(readonly sandbox: Sandbox) {}

  /** Turns each installed copy of a call's `.vo` into a link, so that it follows recompilation. */
  async linkCopies(calls: CompilerCall[]): Promise<void> {
    const outputs = new Set(calls.flatMap(outputsOf).filter((path) => path.endsWith('.vo')));
    const listed = await this.sandbox.run({
      argv: ['find', WORK_FOLDER, '-type', 'f', '-name', '*.vo', '-print0'],
    });
    const copies = listed
      .toString()
      .split('\0')
      .filter((path) => path !== '' && !outputs.has(path));
    const namesakes = (copy: string) =>
      [...outputs].filter((path) => path.endsWith(`/${posix.basename(copy)}`));
    await this.forEachPair(
      LINK_IF_SAME,
      copies.flatMap((copy) => namesakes(copy).flatMap((output) => [output, copy])),
    );
  }

  /** Whether the file compiles here with no change applied. If not, its failure proves nothing. */
  async compilesUnchanged(call: CompilerCall, seconds: number): Promise<boolean> {
    if (this.knownToCompile.has(call)) return true;
    await this.restore();
    const { outcome } = await this.compile(call, seconds);
    if (outcome !== 'failed') this.knownToCompile.add(call);
    return outcome !== 'failed';
  }

  async write(path: string, text: Buffer): Promise<void> {
    this.touched.add(path);
    await copyIn(this.sandbox, posix.dirname(path), [textMember(posix.basename(path), text)]);
  }

  /** Compiles a file as the build did. coqc is killed after `seconds`. */
  async compile(call: CompilerCall, seconds: number): Promise<Compilation> {
    const { cwd, env, args } = call;
    for (const path of outputsOf(call)) this.touched.add(path);
    const limit = ['timeout', '-s', 'KILL', Math.max(seconds, 0.01).toFixed(2)];
    const argv = ['sh', '-c', '"$@" >/dev/null', 'sh', ...limit, 'coqc', ...args];
    const { code, stderrTail, fault } = await this.sandbox.attempt({ argv, cwd, env });
    const isRejected = REJECTION_CODES.includes(code) && isRepeatable(fault);
    const outcome = code === 0 ? 'compiled' : isRejected ? 'failed' : 'stopped';
    return { outcome, output: stderrTail };
  }

  /** Restores every touched file to how the build left it. */
  async restore(): Promise<void> {
    await this.forEachPair(
      PUT_BACK,
      [...this.touched].flatMap((path) => [inSeed(path), path]),
    );
    this.touched.clear();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.sandbox.close();
  }

  private async forEachPair(script: string, paths: string[]): Promise<void> {
    const argv = ['xargs', '-0', '-x', '-n', '100', 'sh', '-c', script, 'sh'];
    if (paths.length > 0) await this.sandbox.run({ argv }, [paths.join('\0')]);
  }
}
