import { randomUUID } from 'node:crypto';

import { imageBuild } from 'coqtainer';

import { ensureImage } from '../../dist/image/ensure-image.js';
import { planProject } from '../../dist/image/plan.js';
import { JOBS_VARIABLE, PROJECT_FOLDER } from '../../dist/project/build-systems/build-system.js';
import { connectEngine } from '../../dist/runtime/docker/connect.js';
import { Sandbox } from '../../dist/runtime/docker/sandbox.js';
import { removeVolumeIfIdle } from '../../dist/runtime/docker/volumes.js';
import { copyIn } from '../../dist/runtime/transfer.js';
import { settleLimits } from '../../dist/trace/built-project.js';
import { readClocks, spentBetween } from './cpu.js';

/** The project's build script alone, untraced, in the image and the limits that `extract` uses. */
export async function measurePlainBuild(source, options) {
  await imageBuild(source, options);
  const engine = await connectEngine(options);
  const plan = await planProject(source, options);
  const image = await ensureImage(engine, plan, {});
  const { jobs, memory } = await settleLimits(engine, options);
  const volume = `coqtainer-bench-${randomUUID()}`;
  const sandbox = await engine.startSandbox({ image: image.id, volume, memory, labels: {} });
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
    await engine.trees.removeIfIdle(volume);
    await plan[Symbol.asyncDispose]();
  }
}
