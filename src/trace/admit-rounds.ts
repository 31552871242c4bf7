/** Runs a build again and again, each time with the proofs admitted that the last round failed on. */
import type { Sandbox } from '../runtime/sandbox.js';
import { copyIn, copyOut, textMember } from '../runtime/transfer.js';
import { plural } from '../text/wording.js';
import { type Admission, ADMITTED_FOLDER, withAdmissions } from './admissions.js';
import type { CompilerCall } from './compiler-calls.js';
import { type Trace, traceBuild, type TraceOptions } from './traced-build.js';

/** Returns the edits that get Coq past each broken proof of a file, up to any other error. */
export type BrokenProofFinder = (
  sandbox: Sandbox,
  call: CompilerCall,
  source: Buffer,
) => Promise<Admission[]>;

/** A file can be examined only once those that it requires have compiled, so one round is not enough. */
export async function traceAdmitting(
  sandbox: Sandbox,
  script: string,
  options: TraceOptions,
  findBroken: BrokenProofFinder,
): Promise<Trace> {
  const deadline = performance.now() + options.timeout * 1000;
  const admitted = new Map<string, Admission[]>();
  const calls = new Map<string, CompilerCall>();
  for (;;) {
    const timeout = (deadline - performance.now()) / 1000;
    const trace = await traceBuild(sandbox, script, { ...options, timeout });
    let hasNew = false;
    for (const [file, call] of trace.calls) {
      const known = admitted.get(file);
      calls.set(file, known ? { ...call, admitted: known } : call);
      const isBroken = call.outcome === 'failed' || call.outcome === 'timed-out';
      if (known || !isBroken || trace.exitCode === null) continue;

      options.onProgress?.({ type: 'activity', text: `Finding the broken proofs of ${file}` });
      const found = await admitIn(sandbox, call, findBroken);
      if (found.length === 0) continue;
      options.log.write(`# ${plural(found.length, 'proof')} admitted in ${file}\n`);
      options.endless?.delete(file);
      admitted.set(file, found);
      hasNew = true;
    }
    if (!hasNew) return { ...trace, calls };
  }
}

async function admitIn(
  sandbox: Sandbox,
  call: CompilerCall,
  findBroken: BrokenProofFinder,
): Promise<Admission[]> {
  for await (const { content } of copyOut(sandbox, [call.path])) {
    const found = await findBroken(sandbox, call, content);
    if (found.length === 0) break;
    const realPath = await sandbox.run({ argv: ['realpath', '--zero', call.path] });
    const member = textMember(realPath.toString().slice(1, -1), withAdmissions(content, found));
    await copyIn(sandbox, ADMITTED_FOLDER, [member]);
    return found;
  }
  return [];
}
