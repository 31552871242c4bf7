import { randomUUID } from 'node:crypto';
import { devNull } from 'node:os';

import { LogFile } from '../../dist/files/log-file.js';
import { ensureImage } from '../../dist/image/ensure-image.js';
import { parseOptions } from '../../dist/options/parse.js';
import { BUILD_OPTIONS } from '../../dist/options/pipeline.js';
import { JOBS_VARIABLE, PROJECT_FOLDER } from '../../dist/project/build-systems/build-system.js';
import { planProject } from '../../dist/resolve/find-build.js';
import { runtimeContext } from '../../dist/runtime/context.js';
import { copyIn } from '../../dist/runtime/transfer.js';
import { settleLimits } from '../../dist/trace/built-project.js';
import { readClocks, spentBetween } from './cpu.js';

/** The project's build script alone, untraced, in the image and the limits that `extract` uses. */
export async function measurePlainBuild(source, options) {
  const settings = parseOptions(BUILD_OPTIONS, options);
  const context = runtimeContext(settings);
  const runtime = await context.runtime();
  const plan = await planProject(source, settings, context);
  const image = await ensureImage(plan, new LogFile(devNull), context);
  const { jobs, memory } = await settleLimits(runtime, settings.limits);
  const tree = { id: `coqtainer-bench-${randomUUID()}`, key: { image: image.id } };
  const sandbox = await runtime.startSandbox({ image: image.id, tree, memory });
  try {
    await copyIn(sandbox, PROJECT_FOLDER, plan.project.tree.archiveMembers());
    const start = readClocks();
    await sandbox.run({
      argv: ['sh', '-c', plan.build.script],
      cwd: PROJECT_FOLDER,
      env: { [JOBS_VARIABLE]: String(jobs) },
    });
    return spentBetween(start, readClocks());
  } finally {
    await sandbox.close();
    await runtime.trees.removeIfIdle(tree.id);
    await plan[Symbol.asyncDispose]();
  }
}
