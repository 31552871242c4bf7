/** Gets the image of a plan, building only what the engine lacks. */
import type { LogFile } from '../files/log-file.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError } from '../model/errors.js';
import { faultIn } from '../model/fault.js';
import { redactCredentials } from '../project/url.js';
import type { RuntimeContext } from '../runtime/context.js';
import { ImageBuildError, type Runtime } from '../runtime/runtime.js';
import { type ArchiveMember, textMember } from '../runtime/transfer.js';
import { hashInputs } from '../text/hash.js';
import { ensureBase, type ImageOptions } from './base.js';
import { explainBuildFailure } from './build-failure.js';
import { type Contents, differences, opamPackages, readContents } from './contents.js';
import { claimImage } from './exclusive.js';
import { readHostApt } from './host-apt.js';
import { lockMismatch } from './lock.js';
import { findOwnImage, type OwnImage, publishImage } from './metadata.js';
import { fetchRepositories } from './opam-repositories.js';
import type { Plan } from './plan.js';
import { closestImage } from './pool.js';
import { debianRequests, dockerfileOf, type Layer, refitLayer, renderRecipe } from './recipe.js';
import { pullInto } from './share.js';

export function recipeOf({ blueprint, lock, unmet }: Plan): Layer[] {
  if (unmet) throw unmet;
  if (!lock?.switch_export) return renderRecipe(blueprint);
  const packages = opamPackages(lock.contents);
  return renderRecipe(blueprint, { export: lock.switch_export, packages });
}

/** The files of a build of `layers`. They point into `scratch`. */
export async function contextOf(
  layers: Layer[],
  base: string,
  scratch: string,
  signal?: AbortSignal,
): Promise<ArchiveMember[]> {
  const files = [
    ['Dockerfile', dockerfileOf(layers, base)] as const,
    ...layers.flatMap((each) => Object.entries(each.files)),
  ];
  return [
    ...files.map(([path, text]) => textMember(path, text)),
    ...(await fetchRepositories(
      layers.flatMap((each) => each.ownRepositories),
      scratch,
      signal,
    )),
  ];
}

export async function ensureImage(
  plan: Plan,
  log: LogFile,
  context: RuntimeContext,
): Promise<OwnImage> {
  const runtime = await context.runtime();
  const options = { ...context, log };
  try {
    const image = await new ImageMaker(runtime, plan, options).ensure(recipeOf(plan));
    await runtime.images.markUsed(image);
    return image;
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof CoqtainerError) throw error;
    if (!(error instanceof ImageBuildError)) throw runtime.failure('building an image', error);
    // A step that the engine itself fails at prints nothing.
    options.log.write(`Error: ${redactCredentials(error.message)}\n`);
    const output = options.log.tail(60);
    throw faultIn(output) === 'disk-full'
      ? runtime.failure('building an image', output)
      : explainBuildFailure(plan, options.log);
  }
}

class ImageMaker {
  constructor(
    private readonly runtime: Runtime,
    private readonly plan: Plan,
    private readonly options: ImageOptions & RuntimeContext,
  ) {}

  /** The image of the last of `layers`. `isFinal` is false where more will be built on it. */
  async ensure(layers: Layer[], isFinal = true): Promise<OwnImage> {
    const layer = layers.at(-1);
    if (!layer) throw new RangeError('A recipe has at least one layer.');
    const ready = (await this.find(layer, isFinal)) ?? (await this.pull(layer, isFinal));
    if (ready) return ready;

    // Another version of coqtainer gives the same environment another name.
    const { lock } = this.plan;
    const elder = lock && isFinal ? await this.findNamed(lock.image, true) : undefined;
    const toBuild = elder ? refitLayer(layer) : layer;
    const parent =
      elder ?? (layers.length > 1 ? await this.ensure(layers.slice(0, -1), false) : undefined);
    await using claim = await claimImage(this.runtime, layer.name, this.options);
    return (await this.find(layer, isFinal)) ?? (await this.build(toBuild, parent, isFinal));
  }

  private async find(layer: Layer, isFinal: boolean): Promise<OwnImage | undefined> {
    const lockedName = this.lockedName(layer);
    const usual = await this.findNamed(layer.name, isFinal);
    return usual ?? (lockedName === undefined ? undefined : this.findNamed(lockedName, isFinal));
  }

  private async pull(layer: Layer, isFinal: boolean): Promise<OwnImage | undefined> {
    const { registry, onProgress, signal } = this.options;
    if (registry === undefined) return undefined;
    try {
      await pullInto(this.runtime, `${registry.replace(/\/$/, '')}/${layer.name}`, this.options);
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof CoqtainerError && error.code === 'registry-failed')) throw error;
      onProgress?.({ type: 'warning', text: `${error.message}; building it here` });
    }
    return this.find(layer, isFinal);
  }

  private async findNamed(name: string, isFinal: boolean): Promise<OwnImage | undefined> {
    const image = await findOwnImage(this.runtime, name);
    return image && this.departures(image.contents, isFinal).length === 0 ? image : undefined;
  }

  private async build(
    layer: Layer,
    parent: OwnImage | undefined,
    isFinal: boolean,
  ): Promise<OwnImage> {
    const { runtime, plan, options } = this;
    const apt = await readHostApt();
    const base = parent?.contents.base ?? (await ensureBase(runtime, plan, apt, options));
    const mayUsePool = parent && isFinal && !plan.lock;
    const closest = mayUsePool ? await closestImage(runtime, parent, plan.blueprint) : undefined;
    if (closest) options.onProgress?.({ type: 'info', text: `Starting from ${closest.name}` });

    options.onProgress?.({ type: 'activity', text: `Building image ${layer.name} (once)` });
    await using scratch = await createScratchFolder();
    const id = await runtime.images.build({
      context: await contextOf(
        [layer],
        (closest ?? parent)?.id ?? base.digest,
        scratch.path,
        options.signal,
      ),
      // Docker keeps the proxy arguments out of an image's history.
      buildArguments: apt.proxies,
      // The engine's cache may hold the very packages that were just found to differ.
      noCache: plan.lock !== undefined,
      onOutput: (text) => options.log.write(redactCredentials(text)),
      signal: options.signal,
    });

    try {
      const contents = await readContents(runtime, id, base);
      this.verify(contents, isFinal);
      // Other runs go on using an image that merely differs from the lock.
      const isTaken = (await findOwnImage(runtime, layer.name)) !== undefined;
      const name = (isTaken && this.lockedName(layer)) || layer.name;
      const requested = isFinal ? debianRequests(plan.blueprint) : [];
      return await publishImage(runtime, id, {
        name,
        parent: parent?.name ?? base.name,
        requested,
        contents,
      });
    } catch (error) {
      await runtime.images.discard(id).catch(() => undefined);
      throw error;
    }
  }

  private verify(contents: Contents, isFinal: boolean): void {
    const found = this.departures(contents, isFinal);
    if (found.length > 0) {
      throw lockMismatch(
        found,
        'Get the locked image with `coqtainer image load` or `image pull`, or name a snapshot of Debian from its time in COQTAINER_APT_MIRROR.',
      );
    }
    const { coq } = this.plan.blueprint.toolchain;
    if (contents.coq === coq) return;
    throw new CoqtainerError(
      'image-failed',
      `The image has Coq ${contents.coq || 'nowhere'}, not ${coq}.`,
      {
        hint: "Debian's suites move on. Use --toolchain opam, or upgrade coqtainer.",
        log: this.options.log.path,
      },
    );
  }

  private departures(contents: Contents, isFinal: boolean): string[] {
    const { lock } = this.plan;
    if (!lock) return [];
    if (isFinal) return differences(lock.contents, contents);
    // The frozen switch will set opam's packages right, but nothing downgrades Debian's.
    return differences(lock.contents, { ...contents, opam: {} }, { mayLack: true });
  }

  private lockedName({ name }: Layer): string | undefined {
    const { lock } = this.plan;
    return (
      lock && `${name}-locked-${hashInputs([lock.contents.debian, lock.contents.opam]).slice(0, 8)}`
    );
  }
}
