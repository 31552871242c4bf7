/** Moves images between machines, through archives or a registry. */
import { createReadStream } from 'node:fs';
import { access } from 'node:fs/promises';
import { PassThrough, type Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';

import { writeOutput } from '../files/atomic-write.js';
import { CoqtainerError, hasErrno, isSystemError, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { type EngineOptions, SAVE_OPTIONS } from '../options/pipeline.js';
import { connectRuntime } from '../runtime/connect.js';
import { registryOf, splitTag } from '../runtime/image-name.js';
import type { Image, Runtime } from '../runtime/runtime.js';
import { savedAs } from '../runtime/saved-image.js';
import { imageNameSchema } from './blueprint.js';
import { asOwnImage } from './metadata.js';

export type ShareOptions = EngineOptions & TaskContext;

export interface SaveOptions extends OptionsOf<typeof SAVE_OPTIONS>, TaskContext {}

/** Streams an image to a file, compressed if its name ends in `gz`, or to a stream. */
export async function imageSave(
  name: string,
  target: string | Writable,
  options: SaveOptions = {},
): Promise<void> {
  const runtime = await connectRuntime(options);
  await existing(runtime, name);
  const ofName = typeof target === 'string' && target.endsWith('.sif') ? 'sif' : undefined;
  const { format = ofName ?? runtime.images.format } = parseOptions(SAVE_OPTIONS, options).archive;
  const { signal } = options;
  options.onProgress?.({ type: 'activity', text: `Saving ${name}` });
  try {
    const archive = await savedAs(format, runtime, name, signal);
    if (typeof target !== 'string') {
      await pipeline(archive, target, { signal, end: false });
      return;
    }
    const output = /\.t?gz$/.test(target) ? createGzip({ level: 1 }) : new PassThrough();
    await Promise.all([pipeline(archive, output, { signal }), writeOutput(target, output)]);
  } catch (error) {
    signal?.throwIfAborted();
    // A fault on our side of the connection, such as a full disk, speaks for itself.
    const isLocal = isSystemError(error) && !hasErrno(error, 'ECONNRESET');
    throw isLocal || error instanceof CoqtainerError
      ? error
      : runtime.failure(`saving ${name}`, error);
  }
}

/** Returns the names of the images that arrived. An archive that is cut short adds none. */
export async function imageLoad(
  source: string | Readable,
  options: ShareOptions = {},
): Promise<string[]> {
  const what = typeof source === 'string' ? source : 'the archive';
  const runtime = await connectRuntime(options);
  options.onProgress?.({ type: 'activity', text: `Loading ${what}` });
  try {
    if (typeof source === 'string') await access(source);
    const names = await runtime.images.load(
      typeof source === 'string' ? createReadStream(source, options) : source,
      options.signal,
    );
    if (names.length === 0) throw new Error('it holds no image');
    return names;
  } catch (error) {
    options.signal?.throwIfAborted();
    const ofDocker = ', and that the engine still runs. A SIF needs --runtime apptainer';
    throw new CoqtainerError('bad-archive', `Could not load ${what}: ${messageOf(error)}`, {
      hint: `Check that the file is whole and came from \`coqtainer image save\`${runtime.images.format === 'docker' ? ofDocker : ''}.`,
      cause: error,
    });
  }
}

/** `destination` is a registry, a repository in one, or a full name. Returns the full name. */
export async function imagePush(
  name: string,
  destination: string,
  options: ShareOptions = {},
): Promise<string> {
  const runtime = await connectRuntime(options);
  const { id } = await existing(runtime, name);
  const repository = checked(destination).replace(/\/$/, '');
  const isRegistry = !repository.includes('/') && registryOf(`${repository}/`) !== undefined;
  const { tag = 'latest' } = splitTag(name);
  const remote = isRegistry
    ? `${repository}/${name}`
    : splitTag(repository).tag
      ? repository
      : `${repository}:${tag}`;

  options.onProgress?.({ type: 'activity', text: `Pushing ${remote}` });
  try {
    await runtime.images.push(id, remote, options.signal);
    return remote;
  } catch (error) {
    options.signal?.throwIfAborted();
    throw registryFailure(`push ${remote}`, error);
  }
}

/** Returns the image's local name: for one of ours, the name under which requests look for it. */
export async function imagePull(remote: string, options: ShareOptions = {}): Promise<string> {
  return pullInto(await connectRuntime(options), remote, options);
}

export async function pullInto(
  runtime: Runtime,
  remote: string,
  options: TaskContext,
): Promise<string> {
  const before = await runtime.images.find(checked(remote));
  options.onProgress?.({ type: 'activity', text: `Pulling ${remote}` });
  await runtime.images.pull(remote, options.signal).catch((error: unknown) => {
    options.signal?.throwIfAborted();
    throw registryFailure(`pull ${remote}`, error);
  });

  const ours = asOwnImage(await runtime.images.find(remote));
  if (!ours) return remote;
  await runtime.images.addName(ours.id, ours.name);
  // A second name would keep `image prune` from freeing it.
  if (!before && remote !== ours.name) await runtime.images.remove(remote);
  return ours.name;
}

async function existing(runtime: Runtime, name: string): Promise<Image> {
  const image = await runtime.images.find(checked(name));
  if (image) return image;
  throw new CoqtainerError('no-image', `${runtime.name} has no image ${name}.`, {
    hint: '`coqtainer image list` shows the images, and `coqtainer image build SOURCE` makes one.',
  });
}

function checked(name: string): string {
  if (imageNameSchema.safeParse(name).success && !/\/\/|@(?!sha256:)/.test(name)) return name;
  // What was given may hold a password, so it is not repeated.
  throw new CoqtainerError('usage', 'That is no name of an image.', {
    hint: 'Give [REGISTRY/]REPOSITORY[:TAG], with no scheme. `docker login` stores credentials.',
  });
}

function registryFailure(action: string, cause: unknown): CoqtainerError {
  if (cause instanceof CoqtainerError) return cause;
  return new CoqtainerError('registry-failed', `Could not ${action}: ${messageOf(cause)}`, {
    hint: 'Check the name and that the engine reaches the registry. If it needs a login, run `docker login`.',
    cause,
  });
}
