/** A copy of a built project, in which one file at a time is replaced and compiled. */
import { posix } from 'node:path';

import type { Sandbox } from '../engine/sandbox.js';
import { copyIn, textMember } from '../engine/transfer.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import { outputsOf } from '../trace/glob.js';
import { inSeed } from '../trace/workspace.js';

export interface Compilation {
  outcome: 'compiled' | 'failed' | 'killed';
  output: string;
}

/** coqc ends with the second after an anomaly. Any other code is of a signal, or of the shell. */
const REFUSALS = [1, 129];
const PUT_BACK =
  'while [ $# -gt 0 ]; do if [ -e "$1" ]; then cp -pf "$1" "$2"; else rm -f "$2"; fi; shift 2; done';

export class ScratchTree implements AsyncDisposable {
  private readonly touched = new Set<string>();

  constructor(readonly sandbox: Sandbox) {}

  async write(path: string, text: Buffer): Promise<void> {
    this.touched.add(path);
    await copyIn(this.sandbox, posix.dirname(path), [textMember(posix.basename(path), text)]);
  }

  /** As the build did. After `seconds` it is killed. */
  async compile(call: CompilerCall, seconds: number): Promise<Compilation> {
    const { cwd, env, args } = call;
    for (const path of outputsOf(call)) this.touched.add(path);
    const limit = ['timeout', '-s', 'KILL', Math.max(seconds, 0.01).toFixed(2)];
    const argv = ['sh', '-c', '"$@" >/dev/null', 'sh', ...limit, 'coqc', ...args];
    const { code, stderrTail } = await this.sandbox.attempt({ argv, cwd, env });
    const outcome = code === 0 ? 'compiled' : REFUSALS.includes(code) ? 'failed' : 'killed';
    return { outcome, output: stderrTail };
  }

  /** Makes all as the build left it. */
  async restore(): Promise<void> {
    const pairs = [...this.touched].flatMap((path) => [inSeed(path), path]);
    const argv = ['xargs', '-0', '-n', '200', 'sh', '-c', PUT_BACK, 'sh'];
    if (pairs.length > 0) await this.sandbox.run({ argv }, [pairs.join('\0')]);
    this.touched.clear();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.sandbox.close();
  }
}
