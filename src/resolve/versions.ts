/** The versions of Coq to try on a project, and their order. */

import { seriesAllowedBy } from '../image/choose-toolchain.js';
import { packagesAt } from '../image/follow-manifest.js';
import { type Asked, askedBy, type ToolchainRequest } from '../image/request.js';
import { seriesOf } from '../image/toolchains.js';
import { CoqtainerError } from '../model/errors.js';
import { compareVersions } from '../project/opam/version.js';
import type { Project } from '../project/project.js';

/**
 * Newest first, within the project's bounds, except that a manifest's own Coq leads. `asked` narrows
 * them, and overrides the bounds if those allow none of it. Undefined stands for an image's own Coq.
 */
export function versionsToTry(
  project: Project,
  asked: Asked<string>[],
  request: ToolchainRequest,
): (Asked<string> | undefined)[] {
  const { manifest } = project;
  const context = { commit: project.commit?.id };
  const { 'x-coq': ownVersion, 'x-from': image } = manifest?.settingsAt(context) ?? {};
  if (request.from || (image !== undefined && asked.length === 0)) return [asked[0]];

  const own = manifest && askedBy({ manifest: manifest.file }, ownVersion);
  const packages = manifest ? packagesAt(project, manifest, context) : project.packages;
  let allowed: string[] = [];
  try {
    allowed = seriesAllowedBy(packages, request);
  } catch (error) {
    const isOverridden = asked.length > 0 || own !== undefined;
    if (!(error instanceof CoqtainerError && error.code === 'no-toolchain' && isOverridden))
      throw error;
  }

  if (asked.length > 0) {
    const distinct = [...new Map(asked.map((each) => [each.value, each])).values()];
    const newestFirst = distinct.sort((a, b) => compareVersions(b.value, a.value));
    const within = newestFirst.filter(({ value }) => allowed.includes(seriesOf(value)));
    return within.length > 0 ? within : newestFirst;
  }
  const others = allowed.filter((series) => series !== (own && seriesOf(own.value)));
  return [...(own ? [own] : []), ...others.map((series) => askedBy('search', series))];
}
