/** The images of ours that an engine has: which is closest to a request, and which to evict. */
import { connectEngine, type EngineOptions } from '../engine/connect.js';
import type { Engine } from '../engine/engine.js';
import { type EngineImage, imagesWithLabel, removeImage, tagImage } from '../engine/images.js';
import { runOnce } from '../engine/run-once.js';
import { findVolumes, removeVolumeIfIdle } from '../engine/volumes.js';
import { compareText } from '../text/compare.js';
import type { Blueprint } from './blueprint.js';
import { type Contents, opamPackages } from './contents.js';
import { NAME_LABEL, type SealedImage, unseal } from './labels.js';
import { debianRequests } from './recipe.js';

/** Marks a volume with the id of the image that built it. */
export const IMAGE_LABEL = 'coqtainer.image';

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

export interface PruneOptions extends EngineOptions {
  /** In bytes, counting what images share once. */
  maxSize: number;
}

/** The engine notes when an image was last tagged, and so keeps the time for all of its clients. */
export async function noteUse(engine: Engine, { id, name }: SealedImage): Promise<void> {
  await tagImage(engine, id, name);
}

/**
 * The image on `parent` that has most of what a request needs and nothing else. One with more would
 * let a build use what it never declared, and its result would depend on the pool.
 */
export async function closestImage(
  engine: Engine,
  parent: SealedImage,
  blueprint: Blueprint,
): Promise<SealedImage | undefined> {
  const requested = debianRequests(blueprint);
  const siblings = (await ownImages(engine))
    .flatMap((image) => unseal(image) ?? [])
    .filter((image) => image.parent === parent.name && image.name.startsWith('coqtainer/project:'))
    .filter((image) => image.requested.every((name) => requested.includes(name)));
  if (siblings.length === 0) return undefined;

  const solution = new Set([
    ...opamPackages(parent.contents),
    ...(await solve(engine, parent, blueprint)),
  ]);
  const count = ({ contents }: SealedImage) =>
    Object.keys(contents.debian).length + Object.keys(contents.opam).length;
  return siblings
    .filter((image) => opamPackages(image.contents).every((each) => solution.has(each)))
    .sort((a, b) => count(b) - count(a))[0];
}

/** Most recently used first. */
export async function imageList(options: EngineOptions = {}): Promise<PoolImage[]> {
  return survey(await connectEngine(options));
}

/** Evicts the least recently used images, and the built trees that need them. */
export async function imagePrune(
  options: PruneOptions,
): Promise<{ removed: PoolImage[]; size: number }> {
  const engine = await connectEngine(options);
  const removed: PoolImage[] = [];
  const spared = new Set<string>();
  for (;;) {
    const pool = await survey(engine);
    const size = pool.reduce((sum, image) => sum + image.own_size, 0);
    // An image sorts before all that are under it, since removing those first would free nothing.
    const victim = pool.findLast(({ name, in_use }) => !in_use && !spared.has(name));
    if (size <= options.maxSize || !victim) return { removed, size };
    if (!(await removeImage(engine, victim.name))) {
      spared.add(victim.name);
      continue;
    }
    removed.push(victim);
    for (const volume of await findVolumes(engine, IMAGE_LABEL, victim.id))
      await removeVolumeIfIdle(engine, volume);
  }
}

async function survey(engine: Engine): Promise<PoolImage[]> {
  const images = await ownImages(engine);
  const inContainers = new Set(
    (await engine.docker.listContainers({ all: true })).map(({ ImageID }) => ImageID),
  );
  const isUnder = (lower: EngineImage, upper: EngineImage) =>
    lower.layers.every((layer, i) => upper.layers[i] === layer);

  return images
    .map((image) => {
      const above = images.filter((other) => isUnder(image, other));
      const below = images.filter((other) => isUnder(other, image) && !above.includes(other));
      const sealed = unseal(image);
      const toolchain = below
        .map(unseal)
        .find((other) => other?.name.startsWith('coqtainer/toolchain:'));
      const added =
        sealed && toolchain
          ? opamPackages(sealed.contents).filter(
              (p) => !opamPackages(toolchain.contents).includes(p),
            )
          : [];
      return {
        name: image.labels[NAME_LABEL] ?? '',
        id: image.id,
        size: image.size,
        own_size: image.size - Math.max(0, ...below.map(({ size }) => size)),
        last_used: new Date(
          Math.max(...above.map(({ lastTagged }) => lastTagged.getTime())),
        ).toISOString(),
        in_use: above.some(({ id }) => inContainers.has(id)),
        dependencies: [...(sealed?.requested ?? []), ...added],
        contents: sealed?.contents ?? null,
      };
    })
    .sort((a, b) => compareText(b.last_used, a.last_used) || a.size - b.size);
}

/** An image that only inherits our labels does not have the name that they give. */
async function ownImages(engine: Engine): Promise<EngineImage[]> {
  const labelled = await imagesWithLabel(engine, NAME_LABEL);
  return labelled.filter(({ names, labels }) => names.includes(labels[NAME_LABEL] ?? ''));
}

/** Empty if there is no solution; the build will then say why. */
async function solve(engine: Engine, parent: SealedImage, { opam }: Blueprint): Promise<string[]> {
  if (!opam) return [];
  const script =
    'printf %s "$1" >/opt/coqtainer/opam/request.opam && sh /opt/coqtainer/opam.sh solve';
  const { succeeded, stdout } = await runOnce(engine, parent.id, script, [opam.request]);
  return succeeded ? stdout.split('\n') : [];
}
