import { redactCredentials } from '../project/url.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Blueprint } from './blueprint.js';
import { readSwitchExport } from './contents.js';
import { type Lock, LOCK_FORMAT } from './lock.js';
import type { OwnImage } from './metadata.js';
import type { Plan } from './plan.js';

export async function makeLock(runtime: Runtime, plan: Plan, image: OwnImage): Promise<Lock> {
  const { project, toolchainWarnings } = plan;
  const hasSwitch = Object.keys(image.contents.opam).length > 0;
  return {
    format: LOCK_FORMAT,
    image: image.name,
    source: { commit: project.commit?.id ?? null, digest: project.tree.digest() },
    build: plan.build,
    blueprint: withoutCredentials(plan.blueprint),
    contents: image.contents,
    switch_export: hasSwitch ? await readSwitchExport(runtime, image.id) : null,
    ...(toolchainWarnings.length > 0 && { warnings: toolchainWarnings }),
  };
}

function withoutCredentials(blueprint: Blueprint): Blueprint {
  const { toolchain } = blueprint;
  if (!toolchain.repositories) return blueprint;
  const repositories = toolchain.repositories.map((each) => ({
    ...each,
    url: redactCredentials(each.url),
  }));
  return { ...blueprint, toolchain: { ...toolchain, repositories } };
}
