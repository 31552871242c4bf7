/** Looks for a toolchain that builds a project, newest first. */
import { describeToolchain, repositoriesOf } from '../../image/blueprint.js';
import { UnreachableRepository } from '../../image/build-failure.js';
import { seriesAllowedBy } from '../../image/choose-toolchain.js';
import {
  mayFallBackOnDebian,
  packagesAt,
  type Wishes,
  wishesAt,
} from '../../image/follow-manifest.js';
import type { Manifest } from '../../project/manifest/manifest.js';
import type { FieldJson } from '../../project/opam/json.js';
import type { Project } from '../../project/project.js';
import { redactCredentials } from '../../project/url.js';
import { contextOf, isBetter, type Subject, type Trial, tryToolchain } from './trial.js';

export interface Search {
  /** The first that works, or else the one that compiled most. */
  best: Trial;
  /** Each toolchain that was tried, and what came of it. */
  attempts: { toolchain: string; error: string | null }[];
}

export async function searchToolchains(subject: Subject, flags: Wishes): Promise<Search> {
  const trials: Trial[] = [];
  const attempt = async (wishes: Wishes) => {
    const trial = await tryToolchain(subject, wishes);
    trials.push(trial);
    const text = `${subject.project.name}: ${trial.failure?.message ?? 'it builds'}`;
    subject.options.onProgress?.({ type: 'info', text });
  };
  const isOpamOut = () => trials.some(({ failure }) => failure instanceof UnreachableRepository);

  for (const coq of candidates(subject, flags)) {
    if (!isOpamOut()) await attempt({ ...flags, coq });
    const described = { ...subject.project, manifest: subject.manifest };
    if (isOpamOut() && mayFallBackOnDebian(described, { ...flags, coq }))
      await attempt({ coq, toolchain: 'debian' });
    if (trials.some(({ failure }) => !failure)) break;
  }

  // Where nothing compiled, a build's failure tells more than a missing image.
  const telling = [...trials.filter(({ suggested }) => suggested), ...trials];
  const winner = trials.find(({ failure }) => !failure);
  return {
    best: winner ?? telling.reduce((best, trial) => (isBetter(trial, best) ? trial : best)),
    attempts: trials.map(({ toolchain, failure }) => ({
      toolchain: describeToolchain(toolchain),
      error: failure?.message ?? null,
    })),
  };
}

/** The manifest of a trial, made to lead to the same toolchain without any flag. */
export function settled({ manifest, toolchain }: Trial, project: Project): Manifest {
  const context = contextOf(project, toolchain);
  const isImage = toolchain.kind === 'image';
  const repositories = repositoriesOf(toolchain).map(
    ({ name, url, commit }) => `${name}=${redactCredentials(url)}#${commit}`,
  );
  const isDropped =
    toolchain.kind === 'opam' && !repositories.some((each) => each.startsWith('coq-released='));
  const findings: Record<string, FieldJson | undefined> = {
    'x-coq': toolchain.coq,
    'x-ocaml': toolchain.ocaml,
    'x-toolchain': isImage ? undefined : toolchain.kind,
    'x-from': isImage ? toolchain.base : undefined,
    ...(repositories.length > 0 && {
      'x-repositories': [...repositories, ...(isDropped ? ['coq-released='] : [])],
    }),
  };
  return Object.entries(findings).reduce(
    (all, [field, json]) => all.set(field, json, all.conditionFor(field, context)),
    manifest,
  );
}

function candidates({ project, manifest }: Subject, flags: Wishes): (string | undefined)[] {
  const context = { commit: project.commit?.id };
  const settings = manifest.settingsAt(context);
  if ((flags.coq ?? flags.from ?? settings['x-coq'] ?? settings['x-from']) !== undefined)
    return [flags.coq ?? (flags.from === undefined ? settings['x-coq'] : undefined)];
  return seriesAllowedBy(
    packagesAt(project, manifest, context),
    wishesAt(manifest, context, flags),
  );
}
