import { type Engine, engineFailure } from '../engine/engine.js';
import { buildImage, imageId, ImageJobError } from '../engine/images.js';
import { textMember } from '../engine/transfer.js';
import { CoqtainerError } from '../errors.js';
import type { LogFile } from '../log-file.js';
import { ensureBase, type ImageOptions } from './base.js';
import { readHostApt } from './host-apt.js';
import { missingDependencies, type Recipe } from './recipe.js';

export interface Image {
  name: string;
  /** Changes when the image is built anew, even under the same name. */
  id: string;
}

/** Builds those layers of the recipe that the engine lacks. */
export async function ensureImage(
  engine: Engine,
  recipe: Recipe,
  options: ImageOptions,
): Promise<Image> {
  try {
    let id = await imageId(engine, recipe.image);
    if (!id) {
      await buildLayers(engine, recipe, options);
      id = await imageId(engine, recipe.image);
    }
    if (!id) throw new Error('the build ended without an image');
    return { name: recipe.image, id };
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof CoqtainerError) throw error;
    if (error instanceof ImageJobError) throw explain(error, recipe, options.log);
    throw engineFailure('building an image', error);
  }
}

async function buildLayers(engine: Engine, recipe: Recipe, options: ImageOptions): Promise<void> {
  const apt = await readHostApt();
  let parent: string | undefined;
  for (const { name, files } of recipe.layers) {
    if (!(await imageId(engine, name))) {
      parent ??= await ensureBase(engine, recipe.toolchain, apt, options);
      options.onProgress?.({ type: 'activity', text: `Building image ${name} (once)` });
      await buildImage(engine, {
        name,
        context: Object.entries(files).map(([path, text]) => textMember(path, text)),
        // Docker keeps the proxy arguments out of an image's history.
        buildArguments: { PARENT: parent, ...apt.proxies },
        onOutput: (text) => options.log.write(text),
        signal: options.signal,
      });
    }
    parent = name;
  }
}

function explain(error: ImageJobError, recipe: Recipe, log: LogFile): CoqtainerError {
  const output = log.tail(40);
  // Without its lists apt finds no package at all, which is no fault of the project.
  const hasLists = !/Failed to fetch|index files failed/.test(output);
  const missing = recipe.supplies.filter(
    ({ debianPackage: name }) =>
      name !== undefined &&
      (output.includes(`Unable to locate package ${name}\n`) ||
        output.includes(`Package '${name}' has no installation candidate`)),
  );
  if (hasLists && missing.length > 0) {
    return missingDependencies(missing, recipe.toolchain, log.path);
  }
  log.write(`${error.message}\n`);
  return new CoqtainerError('image-failed', `Could not build the image ${recipe.image}.`, {
    hint: "Check that containers can reach the apt mirror and that the engine's disk has room.",
    log: log.path,
    output: log.tail(),
    cause: error,
  });
}
