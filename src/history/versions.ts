/** The toolchains to try on a commit, and their order. */
import { seriesAllowedBy } from '../image/choose-toolchain.js';
import { packagesAt, type Wishes } from '../image/follow-manifest.js';
import { seriesOf } from '../image/toolchains.js';
import { CoqtainerError } from '../model/errors.js';
import { compareVersions } from '../project/opam/version.js';
import type { Project } from '../project/project.js';

/**
 * Newest first, within the commit's bounds; but a manifest's own Coq leads. `asked` narrows them,
 * and if the bounds allow none of those, overrides the bounds. Undefined is an image's own Coq.
 */
export function versionsFor(
  project: Project,
  asked: string[],
  flags: Wishes,
): (string | undefined)[] {
  const { manifest } = project;
  const context = { commit: project.commit?.id };
  const { 'x-coq': own, 'x-from': image } = manifest?.settingsAt(context) ?? {};
  if (flags.from !== undefined || (image !== undefined && asked.length === 0)) return [asked[0]];

  const packages = manifest ? packagesAt(project, manifest, context) : project.packages;
  let allowed: string[] = [];
  try {
    allowed = seriesAllowedBy(packages, flags);
  } catch (error) {
    const isOverridden = asked.length > 0 || own !== undefined;
    if (!(error instanceof CoqtainerError && error.code === 'no-toolchain' && isOverridden))
      throw error;
  }
  if (asked.length > 0) {
    const newestFirst = [...new Set(asked)].sort((a, b) => compareVersions(b, a));
    const within = newestFirst.filter((coq) => allowed.includes(seriesOf(coq)));
    return within.length > 0 ? within : newestFirst;
  }
  return own === undefined ? allowed : [own, ...allowed.filter((coq) => coq !== seriesOf(own))];
}
