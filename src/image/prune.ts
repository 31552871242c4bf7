/** Frees the disk of images and built trees. */
import { existsSync } from 'node:fs';
import path from 'node:path';

import { CoqtainerError } from '../model/errors.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { PRUNE_OPTIONS } from '../options/pipeline.js';
import { connectRuntime } from '../runtime/connect.js';
import { type BuiltTree, type Runtime, sourceOfOrigin } from '../runtime/runtime.js';
import { type PoolImage, survey } from './pool.js';

export type PruneOptions = OptionsOf<typeof PRUNE_OPTIONS>;

export interface PruneResult {
  removed: PoolImage[];
  /** Of the images that are left, in bytes, counting what they share once. */
  size: number;
  /** For each built tree that `trees` has removed, its project and Coq. */
  trees: string[];
}

/** Evicts the least recently used images with their built trees, or the trees that are of no more use. */
export async function imagePrune(options: PruneOptions): Promise<PruneResult> {
  const { maxSize, trees } = parseOptions(PRUNE_OPTIONS, options).pruning;
  if (maxSize === undefined && !trees)
    throw new CoqtainerError('usage', 'Nothing says what to prune.', {
      hint: 'Give --max-size SIZE for images, or --trees for the built trees of sources that are gone.',
    });
  const runtime = await connectRuntime(options);
  const images = await pruneImages(runtime, maxSize ?? Infinity);
  return { ...images, trees: trees ? await pruneTrees(runtime) : [] };
}

async function pruneImages(runtime: Runtime, maxSize: number): Promise<Omit<PruneResult, 'trees'>> {
  const removed: PoolImage[] = [];
  const spared = new Set<string>();
  for (;;) {
    const pool = await survey(runtime);
    const size = pool.reduce((sum, image) => sum + image.own_size, 0);
    // An image sorts before all that are under it, since removing those first would free nothing.
    const victim = pool.findLast(({ name, in_use }) => !in_use && !spared.has(name));
    if (size <= maxSize || !victim) return { removed, size };
    if (!(await runtime.images.remove(victim.name))) {
      spared.add(victim.name);
      continue;
    }
    removed.push(victim);
    for (const tree of await runtime.trees.find({ image: victim.id }))
      await runtime.trees.removeIfIdle(tree);
  }
}

async function pruneTrees(runtime: Runtime): Promise<string[]> {
  const removed: string[] = [];
  for (const tree of await runtime.trees.list())
    if ((await isOrphan(runtime, tree)) && (await runtime.trees.removeIfIdle(tree.id)))
      removed.push(tree.key.origin ?? tree.id);
  return removed;
}

/** A URL is taken to be still there, since asking would need the network. */
async function isOrphan({ images }: Runtime, { key }: BuiltTree): Promise<boolean> {
  if (key.origin === undefined || key.image === undefined) return true;
  const source = sourceOfOrigin(key.origin);
  return (path.isAbsolute(source) && !existsSync(source)) || !(await images.find(key.image));
}
