/** The images that coqtainer has built: what each holds, and which is closest to a request. */
import type { EngineOptions } from '../options/pipeline.js';
import { connectRuntime } from '../runtime/connect.js';
import type { Image, Runtime } from '../runtime/runtime.js';
import { compareText } from '../text/compare.js';
import type { Blueprint } from './blueprint.js';
import { type Contents, opamPackages } from './contents.js';
import { asOwnImage, type OwnImage } from './metadata.js';
import { debianRequests, hasRole, hasTools } from './recipe.js';

export interface PoolImage {
  name: string;
  id: string;
  /** In bytes, with the images under it. */
  size: number;
  /** The part of `size` that is in no other image of ours under it. */
  own_size: number;
  /** When it, or an image built on it, was last used. */
  last_used: string;
  in_use: boolean;
  /** What it adds to its toolchain. */
  dependencies: string[];
  /** Null for a base. */
  contents: Contents | null;
}

/** The images that are the layer called `name` with some version of our tools, the thinnest first. */
export async function imagesWithToolsOn(runtime: Runtime, name: string): Promise<OwnImage[]> {
  return (await runtime.images.listOwn())
    .flatMap((image) => asOwnImage(image) ?? [])
    .filter((image) => image.parent === name && hasTools(image.name))
    .sort((a, b) => a.layers.length - b.layers.length);
}

/**
 * The image on `parent` that has most of what a request needs and nothing else. One with more would
 * let a build use what it never declared, and its result would depend on the pool.
 */
export async function closestImage(
  runtime: Runtime,
  parent: OwnImage,
  blueprint: Blueprint,
): Promise<OwnImage | undefined> {
  // The build first updates the index of the user's own image, so its solution is not known yet.
  if (blueprint.toolchain.kind === 'image' && blueprint.opam) return undefined;
  const requested = debianRequests(blueprint);
  const siblings = (await runtime.images.listOwn())
    .flatMap((image) => asOwnImage(image) ?? [])
    .filter((image) => image.parent === parent.name && hasRole(image.name, 'dependencies'))
    .filter((image) => image.requested.every((name) => requested.includes(name)));
  if (siblings.length === 0) return undefined;

  const solution = new Set([
    ...opamPackages(parent.contents),
    ...(await solve(runtime, parent, blueprint)),
  ]);
  const count = ({ contents }: OwnImage) =>
    Object.keys(contents.debian).length + Object.keys(contents.opam).length;
  return siblings
    .filter((image) => opamPackages(image.contents).every((each) => solution.has(each)))
    .sort((a, b) => count(b) - count(a))[0];
}

/** Lists the images that coqtainer has built, most recently used first. */
export async function imageList(options: EngineOptions = {}): Promise<PoolImage[]> {
  return survey(await connectRuntime(options));
}

/** Most recently used first. */
export async function survey(runtime: Runtime): Promise<PoolImage[]> {
  const images = await runtime.images.listOwn();
  const inContainers = await runtime.images.inUse();
  const isUnder = (lower: Image, upper: Image) =>
    lower.layers.every((layer, i) => upper.layers[i] === layer);

  return images
    .map((image) => {
      const above = images.filter((other) => isUnder(image, other));
      const below = images.filter((other) => isUnder(other, image) && !above.includes(other));
      const own = asOwnImage(image);
      // On Debian's Coq, the packages that stand for the toolchain are in `sources`.
      const toolchain = below
        .toSorted((a, b) => b.layers.length - a.layers.length)
        .map(asOwnImage)
        .find((other) => other && hasRole(other.name, 'coq', 'sources', 'toolchain'));
      const added =
        own && toolchain
          ? opamPackages(own.contents).filter((p) => !opamPackages(toolchain.contents).includes(p))
          : [];
      return {
        name: image.name,
        id: image.id,
        size: image.size,
        own_size: image.size - Math.max(0, ...below.map(({ size }) => size)),
        last_used: new Date(
          Math.max(...above.map(({ lastUsed }) => lastUsed.getTime())),
        ).toISOString(),
        in_use: above.some(({ id }) => inContainers.has(id)),
        dependencies: [...(own?.requested ?? []), ...added],
        contents: own?.contents ?? null,
      };
    })
    .sort((a, b) => compareText(b.last_used, a.last_used) || a.size - b.size);
}

/** Empty if there is no solution; the build will then say why. */
async function solve(runtime: Runtime, parent: OwnImage, { opam }: Blueprint): Promise<string[]> {
  if (!opam) return [];
  const script =
    'printf %s "$1" >/opt/coqtainer/opam/request.opam && sh /opt/coqtainer/opam/dependencies.sh solve';
  const { succeeded, stdout } = await runtime.images.run(parent.id, script, [opam.request]);
  return succeeded ? stdout.split('\n') : [];
}
