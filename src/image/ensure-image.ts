/** Gets the image of a plan, building only what the engine lacks. */
import { posix } from 'node:path';

import type { LogFile } from '../files/log-file.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError } from '../model/errors.js';
import { faultIn } from '../model/fault.js';
import { redactCredentials } from '../project/url.js';
import type { RuntimeContext } from '../runtime/context.js';
import {
  type BuildingRuntime,
  buildsImages,
  ImageBuildError,
  type Runtime,
} from '../runtime/runtime.js';
import { type ArchiveMember, textMember } from '../runtime/transfer.js';
import { hashInputs } from '../text/hash.js';
import { ensureBase, type ImageOptions } from './base.js';
import type { InstalledProject } from './blueprint.js';
import { explainBuildFailure, missingImage } from './build-failure.js';
import { type Contents, differences, readContents } from './contents.js';
import { claimImage } from './exclusive.js';
import { type AptSettings, NO_APT_SETTINGS, readHostApt } from './host-apt.js';
import { lockMismatch } from './lock.js';
import { findOwnImage, type OwnImage, publishImage } from './metadata.js';
import { mirrorArguments } from './opam-mirror.js';
import { fetchRepositories } from './opam-repositories.js';
import type { Plan } from './plan.js';
import { closestImage, imagesWithToolsOn } from './pool.js';
import {
  debianRequests,
  dockerfileOf,
  hasRole,
  hasTools,
  type Layer,
  renderRecipe,
  toolsLayerOn,
} from './recipe.js';
import { pullInto } from './share.js';

export function recipeOf({ blueprint, lock, unmet }: Plan): Layer[] {
  if (unmet) throw unmet;
  if (!lock?.switch_export) return renderRecipe(blueprint);
  return renderRecipe(blueprint, { export: lock.switch_export, debian: lock.contents.debian });
}

/** Builds a project on the layers under its own, and returns its files by their paths in the image. */
export type ProjectCompiler = (project: InstalledProject) => Promise<ArchiveMember[]>;

export interface ImageContext extends RuntimeContext {
  /** A plan whose blueprint has projects needs it. */
  compileProject?: ProjectCompiler;
}

/** The files of a build of `layers`. They point into `scratch`. */
export async function contextOf(
  layers: Omit<Layer, 'name'>[],
  base: string,
  scratch: string,
  { signal, compileProject }: Pick<ImageContext, 'signal' | 'compileProject'>,
): Promise<ArchiveMember[]> {
  const compiled: ArchiveMember[] = [];
  for (const { project, folder } of layers.flatMap((each) => each.compiled ?? [])) {
    if (!compileProject) throw new TypeError(`Nothing can compile ${project.name}.`);
    for (const member of await compileProject(project))
      compiled.push({ ...member, path: posix.join(folder, member.path) });
  }
  const files = [
    ['Dockerfile', dockerfileOf(layers, base)] as const,
    ...layers.flatMap((each) => Object.entries(each.files)),
  ];
  return [
    ...files.map(([path, text]) => textMember(path, text)),
    ...compiled,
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
  context: ImageContext,
): Promise<OwnImage> {
  const runtime = await context.runtime();
  try {
    const image = await new ImageMaker(runtime, plan, { ...context, log }).ensure(recipeOf(plan));
    await runtime.images.markUsed(image);
    return image;
  } catch (error) {
    context.signal?.throwIfAborted();
    if (error instanceof CoqtainerError) throw error;
    if (!(error instanceof ImageBuildError)) throw runtime.failure('building an image', error);
    // If the runtime itself fails a step, only the error says so.
    log.write(`Error: ${redactCredentials(error.message)}\n`);
    const output = log.tail(60);
    throw faultIn(output) === 'disk-full'
      ? runtime.failure('building an image', output)
      : explainBuildFailure(plan, log);
  }
}

interface Step extends Layer {
  /** Whether Coq is in it or under it. */
  hasCoq: boolean;
  /** Whether every package of the plan is. */
  isComplete: boolean;
}

function addsPackages({ name }: Layer): boolean {
  return hasRole(name, 'opam', 'coq', 'sources', 'dependencies');
}

class ImageMaker {
  private hasWarnedOfRegistry = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly plan: Plan,
    private readonly options: ImageOptions & ImageContext,
  ) {}

  ensure(recipe: Layer[]): Promise<OwnImage> {
    const lastWithPackages = recipe.findLastIndex(addsPackages);
    const coq = recipe.findIndex(({ name }) => hasRole(name, 'coq'));
    return this.ensureLast(
      recipe.map((layer, i) => ({ ...layer, hasCoq: i >= coq, isComplete: i >= lastWithPackages })),
    );
  }

  private async ensureLast(steps: Step[]): Promise<OwnImage> {
    const step = steps.at(-1);
    if (!step) throw new RangeError('A recipe has at least one layer.');
    const ready = (await this.find(step)) ?? (await this.pull(step));
    if (ready) return ready;
    const { runtime } = this;
    if (!buildsImages(runtime)) throw missingImage(runtime, step.name, this.plan);

    // Another version of coqtainer gives the locked image another name. It lacks only our tools.
    const { lock } = this.plan;
    const locked = lock && hasTools(step.name) ? await this.findNamed(lock.image, step) : undefined;
    const parent =
      locked ?? (steps.length > 1 ? await this.ensureLast(steps.slice(0, -1)) : undefined);

    await using claim = await claimImage(runtime, step.name, this.options);
    return (await this.find(step)) ?? (await this.build(runtime, step, parent));
  }

  private async find(step: Step): Promise<OwnImage | undefined> {
    for (const name of [step.name, this.lockedName(step) ?? []].flat()) {
      const image = await this.findNamed(name, step);
      if (image) return image;
    }
    if (hasTools(step.name)) return undefined;

    // An image that was loaded or pulled comes without those under it, and can stand in for its parent.
    const standIns = await imagesWithToolsOn(this.runtime, step.name);
    const standIn = standIns.find(({ contents }) => this.departures(contents, step).length === 0);
    return standIn && { ...standIn, name: step.name };
  }

  private async findNamed(name: string, step: Step): Promise<OwnImage | undefined> {
    const image = await findOwnImage(this.runtime, name);
    return image && this.departures(image.contents, step).length === 0 ? image : undefined;
  }

  private async pull(step: Step): Promise<OwnImage | undefined> {
    const { registry, onProgress, signal } = this.options;
    if (registry === undefined) return undefined;
    const standIn = hasTools(step.name)
      ? []
      : toolsLayerOn(step.name, this.plan.blueprint.toolchain).name;
    for (const name of [step.name, standIn].flat()) {
      try {
        await pullInto(this.runtime, `${registry.replace(/\/$/, '')}/${name}`, this.options);
        return await this.find(step);
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof CoqtainerError && error.code === 'registry-failed')) throw error;
        const text = error.message + (buildsImages(this.runtime) ? '; building it here' : '');
        if (!this.hasWarnedOfRegistry) onProgress?.({ type: 'warning', text });
        this.hasWarnedOfRegistry = true;
      }
    }
    return undefined;
  }

  private async build(
    runtime: BuildingRuntime,
    step: Step,
    parent: OwnImage | undefined,
  ): Promise<OwnImage> {
    const { plan, options } = this;
    const installs = addsPackages(step);
    // Reading the host's settings for apt takes a while.
    const apt = installs ? await readHostApt() : NO_APT_SETTINGS;
    const base = parent?.contents.base ?? (await ensureBase(runtime, plan, apt, options));
    const mayUsePool = parent && hasRole(step.name, 'dependencies') && !plan.lock;
    const closest = mayUsePool ? await closestImage(runtime, parent, plan.blueprint) : undefined;
    if (closest) options.onProgress?.({ type: 'info', text: `Starting from ${closest.name}` });

    const from = (closest ?? parent)?.id ?? base.digest;
    if (step.precondition?.length) {
      options.onProgress?.({ type: 'activity', text: "Solving the project's dependencies" });
      await runtime.builder.discard(await this.draft(runtime, step.precondition, from, apt));
    }

    const { toolchain } = plan.blueprint;
    if (hasRole(step.name, 'coq') && toolchain.kind === 'opam') {
      const text = `opam must compile OCaml and Coq ${toolchain.coq}, once. That is slow; --toolchain debian avoids it.`;
      options.onProgress?.({ type: 'info', text });
    }
    options.onProgress?.({ type: 'activity', text: `Building image ${step.name} (once)` });
    // The runtime's cache may hold the very packages that were just found to differ.
    const draft = await this.draft(runtime, [step], from, apt, plan.lock !== undefined && installs);

    try {
      const contents =
        !installs && parent ? parent.contents : await readContents(runtime, draft, base);
      this.verify(contents, step);
      // Other runs go on using an image that merely differs from the lock.
      const isTaken = (await findOwnImage(runtime, step.name)) !== undefined;
      return await publishImage(runtime.builder, draft, {
        name: (isTaken && this.lockedName(step)) || step.name,
        parent: parent?.name ?? base.name,
        requested: step.isComplete ? debianRequests(plan.blueprint) : [],
        contents,
      });
    } catch (error) {
      await runtime.builder.discard(draft).catch(() => undefined);
      throw error;
    }
  }

  private async draft(
    runtime: BuildingRuntime,
    layers: Omit<Layer, 'name'>[],
    from: string,
    apt: AptSettings,
    noCache = false,
  ): Promise<string> {
    const { options } = this;
    await using scratch = await createScratchFolder();
    return await runtime.builder.build({
      context: await contextOf(layers, from, scratch.path, options),
      // Docker keeps the proxy arguments out of an image's history.
      buildArguments: { ...apt.proxies, ...mirrorArguments(layers) },
      noCache,
      onOutput: (text) => options.log.write(redactCredentials(text)),
      signal: options.signal,
    });
  }

  private verify(contents: Contents, step: Step): void {
    const found = this.departures(contents, step);
    if (found.length > 0) {
      throw lockMismatch(
        found,
        'Get the locked image with `coqtainer image load` or `image pull`, or name a snapshot of Debian from its time in COQTAINER_APT_MIRROR. `benchmark prepare --force` locks a benchmark anew.',
      );
    }
    const { coq } = this.plan.blueprint.toolchain;
    if (!step.hasCoq || contents.coq === coq) return;
    throw new CoqtainerError(
      'image-failed',
      `The image has Coq ${contents.coq || 'nowhere'}, not ${coq}.`,
      {
        hint: "Debian's suites move on. Use --toolchain opam, or upgrade coqtainer.",
        log: this.options.log.path,
      },
    );
  }

  /** How the contents differ from what the lock, if there is one, wants at this step. */
  private departures(contents: Contents, { hasCoq, isComplete }: Step): string[] {
    const { lock } = this.plan;
    if (!lock) return [];
    if (isComplete) return differences(lock.contents, contents);
    // Installing the frozen switch will correct opam's packages, but nothing downgrades Debian's.
    const soFar = { ...(hasCoq ? contents : lock.contents), debian: contents.debian, opam: {} };
    return differences(lock.contents, soFar, { mayLack: true });
  }

  private lockedName({ name }: Layer): string | undefined {
    const { lock } = this.plan;
    return (
      lock && `${name}-locked-${hashInputs([lock.contents.debian, lock.contents.opam]).slice(0, 8)}`
    );
  }
}
