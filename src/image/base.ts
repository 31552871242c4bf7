/** The Debian image that a toolchain starts from. */
import path from 'node:path';

import { execa } from 'execa';

import type { Engine } from '../engine/engine.js';
import { imageId, importImage, pullImage } from '../engine/images.js';
import { CoqtainerError, messageOf } from '../errors.js';
import { hashInputs } from '../hash.js';
import type { LogFile } from '../log-file.js';
import { requireProgram } from '../programs.js';
import type { Supervision } from '../progress.js';
import { createScratchFolder } from '../scratch-folder.js';
import type { AptSettings } from './host-apt.js';
import type { Toolchain } from './toolchains.js';

export interface ImageOptions extends Supervision {
  log: LogFile;
}

/** Debian's official image where a registry answers, else one bootstrapped here. */
export async function ensureBase(
  engine: Engine,
  toolchain: Toolchain,
  apt: AptSettings,
  options: ImageOptions,
): Promise<string> {
  const official = officialName(engine, toolchain);
  if (official && (await tryToPull(engine, official, options))) return official;

  const tag = hashInputs([apt.mirror, apt.options]).slice(0, 16);
  const name = `coqtainer/base:${toolchain.suite}-${tag}`;
  if (!(await imageId(engine, name))) await bootstrap(engine, name, toolchain, apt, options);
  return name;
}

/** Whether bases must be bootstrapped on this engine, with no registry tried. */
export function mustBootstrap(engine: Pick<Engine, 'isPrivate'>): boolean {
  const { COQTAINER_REGISTRY } = process.env;
  return COQTAINER_REGISTRY ? COQTAINER_REGISTRY === 'none' : engine.isPrivate;
}

function officialName(engine: Engine, { base }: Toolchain): string | undefined {
  if (mustBootstrap(engine)) return undefined;
  const { COQTAINER_REGISTRY } = process.env;
  return COQTAINER_REGISTRY ? `${COQTAINER_REGISTRY}/library/${base}` : base;
}

async function tryToPull(engine: Engine, name: string, options: ImageOptions): Promise<boolean> {
  if (await imageId(engine, name)) return true;
  options.onProgress?.({ type: 'activity', text: `Pulling ${name}` });
  try {
    await pullImage(engine, name, options.signal);
    return true;
  } catch (error) {
    options.signal?.throwIfAborted();
    options.log.write(`Could not pull ${name}: ${messageOf(error)}\n`);
    options.onProgress?.({ type: 'info', text: `No registry gave ${name}; bootstrapping a base.` });
    return false;
  }
}

async function bootstrap(
  engine: Engine,
  name: string,
  { suite }: Toolchain,
  apt: AptSettings,
  { log, onProgress, signal }: ImageOptions,
): Promise<void> {
  const mmdebstrap = await requireProgram('mmdebstrap', 'to make a base image without a registry');
  onProgress?.({ type: 'activity', text: `Bootstrapping Debian ${suite} (once; about a minute)` });

  // Through a file, so that a bootstrap that fails halfway leaves no image.
  await using scratch = await createScratchFolder();
  const tarball = path.join(scratch.path, 'base.tar');
  const args = [
    '--variant=apt',
    ...apt.options.map((option) => `--aptopt=${option}`),
    ...(apt.mirror?.startsWith('https:') ? ['--include=ca-certificates'] : []),
    ...[suite, tarball, apt.mirror ?? []].flat(),
  ];
  const child = execa(mmdebstrap, args, {
    env: apt.proxies,
    stdin: 'ignore',
    all: true,
    buffer: false,
    reject: false,
    cancelSignal: signal,
  });
  child.all.on('data', (output: Buffer) => log.write(output));
  const { failed } = await child;
  signal?.throwIfAborted();
  if (failed) {
    throw new CoqtainerError('image-failed', `mmdebstrap could not bootstrap Debian ${suite}.`, {
      hint: 'Check that `apt-get update` works here and that debian-archive-keyring is up to date, or name a mirror in COQTAINER_APT_MIRROR.',
      log: log.path,
      output: log.tail(),
    });
  }
  await importImage(engine, name, tarball);
}
