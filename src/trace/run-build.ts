/** Runs the build in a new workspace: from the last one's outputs where that is safe, or else clean. */
import { posix } from 'node:path';

import type { Plan } from '../image/plan.js';
import { isRepeatable } from '../model/fault.js';
import { PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import { STAGE } from '../project/build-systems/opam.js';
import type { SourceTree } from '../project/tree.js';
import { type Sandbox, SEED_FOLDER } from '../runtime/sandbox.js';
import { copyIn } from '../runtime/transfer.js';
import { plural } from '../text/wording.js';
import { ADMITTED_FOLDER } from './admissions.js';
import { type BrokenProofFinder, traceAdmitting } from './admit-rounds.js';
import type { CompilerCall } from './compiler-calls.js';
import { outputsOf } from './glob.js';
import { type Increment, planIncrement, reasonToRebuild } from './increment.js';
import { takeInventory } from './inventory.js';
import { listSources } from './listing.js';
import { traceBuild, type TraceOptions } from './traced-build.js';
import { type BuildReport, copyFromSeed, readReport } from './workspace.js';

export interface FinishedBuild {
  report: BuildReport;
  /** The files that were given to the compiler this time. */
  called: Set<string>;
  /** False if it may have failed because of a limit or a full disk, so that it must not be reused. */
  isRepeatable: boolean;
}

export async function runBuild(
  sandbox: Sandbox,
  { project: { tree }, build }: Plan,
  options: TraceOptions & { findBroken?: BrokenProofFinder },
): Promise<FinishedBuild> {
  const { log, onProgress, findBroken } = options;
  onProgress?.({ type: 'activity', text: 'Starting the build' });
  const listing = await listSources(tree, build.script);

  const finish = async (kept = new Map<string, CompilerCall>()): Promise<FinishedBuild> => {
    const { exitCode, fault, calls } = await (findBroken
      ? traceAdmitting(sandbox, build.script, options, findBroken)
      : traceBuild(sandbox, build.script, options));
    // dune protects its outputs, but a replayed `Extraction` must write them again.
    await sandbox.attempt({ argv: ['chmod', '-R', 'u+rwX', PROJECT_FOLDER] });
    const inventory = await takeInventory(sandbox, tree, new Map([...kept, ...calls]));
    const fresh = new Set(calls.values());
    const outcomes = new Set([...fresh].map(({ outcome }) => outcome));
    const wasCutShort = outcomes.has('killed') || outcomes.has('timed-out');
    const failedOnCoqError = outcomes.has('failed') && isRepeatable(fault);
    return {
      report: { exitCode, ...inventory, listing },
      called: new Set(
        inventory.files.flatMap(({ file, call }) => (call && fresh.has(call) ? file : [])),
      ),
      isRepeatable: !wasCutShort && (exitCode === 0 || failedOnCoqError),
    };
  };

  const earlier = await readReport(sandbox, SEED_FOLDER);
  const increment = earlier && (await planIncrement(earlier, tree, listing));
  if (increment) {
    await applyIncrement(sandbox, tree, increment);
    log.write(`# ${plural(increment.kept.size, 'compiled file')} kept from the last build\n`);
    const finished = await finish(increment.kept);
    const { report, called } = finished;
    // A clean build would only run out of time again.
    if (report.exitCode === null || report.files.some(({ call }) => call?.outcome === 'timed-out'))
      return finished;
    const doubt = finished.isRepeatable
      ? reasonToRebuild(increment, report, called, build.system)
      : 'the build failed, but not on a Coq error';
    if (doubt === undefined) return finished;
    log.write(`# Building again from nothing, because ${doubt}\n`);
    await sandbox.run({ argv: ['rm', '-rf', PROJECT_FOLDER, STAGE, ADMITTED_FOLDER] });
  }
  await copyIn(sandbox, PROJECT_FOLDER, tree.archiveMembers());
  return finish();
}

async function applyIncrement(
  sandbox: Sandbox,
  tree: SourceTree,
  { written, removed, stale }: Increment,
): Promise<void> {
  await copyFromSeed(sandbox, PROJECT_FOLDER);
  const outdated = [
    ...removed.map((path) => posix.join(PROJECT_FOLDER, path)),
    ...stale.flatMap(({ call }) => (call ? outputsOf(call) : [])),
    // dune has a copy of each source.
    ...stale.flatMap(({ file, path }) => (path && removed.includes(file) ? path : [])),
  ];
  await sandbox.run({ argv: ['xargs', '-0', 'rm', '-f', '--'] }, [outdated.join('\0')]);
  const members = tree.archiveMembers().filter(({ path }) => written.includes(path));
  await copyIn(sandbox, PROJECT_FOLDER, members, { touch: true });
}
