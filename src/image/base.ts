/** The Debian image that a toolchain starts from. */
import path from 'node:path';

import { execa } from 'execa';

import type { LogFile } from '../files/log-file.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { requireProgram } from '../host/programs.js';
import { CoqtainerError, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { redactCredentials } from '../project/url.js';
import type { BuildingRuntime, Image, Runtime } from '../runtime/runtime.js';
import { hashInputs } from '../text/hash.js';
import type { Blueprint } from './blueprint.js';
import type { Contents } from './contents.js';
import { claimImage } from './exclusive.js';
import type { AptSettings } from './host-apt.js';
import { type Lock, lockMismatch } from './lock.js';

export interface ImageOptions extends TaskContext {
  log: LogFile;
}

type Base = Contents['base'];

/** The user's own image; else Debian's official one where a registry answers; else one made here. */
export async function ensureBase(
  runtime: BuildingRuntime,
  { blueprint: { toolchain }, lock }: { blueprint: Blueprint; lock: Lock | undefined },
  apt: AptSettings,
  options: ImageOptions,
): Promise<Base> {
  const locked = lock?.contents.base;
  const mayPull = toolchain.kind === 'image' || !process.env.COQTAINER_APT_MIRROR;
  if (mayPull && locked?.digest.includes('@') && (await obtain(runtime, locked.digest, options)))
    return locked;

  if (toolchain.kind === 'image') {
    const image = await runtime.images.find(toolchain.id);
    if (image) return { name: toolchain.base, digest: image.digest };
    const difference = `base image ${toolchain.base}: locked ${toolchain.id}, which the engine lacks`;
    throw lockMismatch([difference], 'Load or pull that image, or the one that was built from it.');
  }

  const official = officialName(runtime, toolchain.base);
  const pulled = official && (await obtain(runtime, official, options));
  if (pulled) return { name: official, digest: pulled.digest };

  const name = `coqtainer/base:${toolchain.suite}-${hashInputs([apt.mirror, apt.options]).slice(0, 16)}`;
  await using claim = await claimImage(runtime, name, options);
  if (!(await runtime.images.find(name)))
    await bootstrap(runtime, name, toolchain.suite, apt, options);
  return { name, digest: (await runtime.images.find(name))?.id ?? name };
}

/** The official image would use its own mirror, and not one that the user names. */
export function mustBootstrap(runtime: Pick<Runtime, 'usesRegistry'>): boolean {
  return avoidsRegistries(runtime) || Boolean(process.env.COQTAINER_APT_MIRROR);
}

export function avoidsRegistries(runtime: Pick<Runtime, 'usesRegistry'>): boolean {
  const { COQTAINER_REGISTRY } = process.env;
  return COQTAINER_REGISTRY ? COQTAINER_REGISTRY === 'none' : !runtime.usesRegistry;
}

function officialName(runtime: Runtime, base: string): string | undefined {
  const { COQTAINER_REGISTRY } = process.env;
  if (mustBootstrap(runtime)) return undefined;
  return COQTAINER_REGISTRY ? `${COQTAINER_REGISTRY}/library/${base}` : base;
}

async function obtain(
  runtime: Runtime,
  name: string,
  options: ImageOptions,
): Promise<Image | undefined> {
  const present = await runtime.images.find(name);
  if (present || avoidsRegistries(runtime)) return present;
  options.onProgress?.({ type: 'activity', text: `Pulling ${name}` });
  try {
    await runtime.images.pull(name, options.signal);
  } catch (error) {
    options.signal?.throwIfAborted();
    options.log.write(`Could not pull ${name}: ${messageOf(error)}\n`);
    options.onProgress?.({ type: 'info', text: `No registry gave ${name}` });
  }
  return runtime.images.find(name);
}

/** Debian's name for an architecture that `uname -m` reports. */
export function debianArchitecture(machine: string): string {
  const renamed = {
    x86_64: 'amd64',
    aarch64: 'arm64',
    armv7l: 'armhf',
    i686: 'i386',
    ppc64le: 'ppc64el',
  };
  return new Map(Object.entries(renamed)).get(machine) ?? machine;
}

async function bootstrap(
  runtime: BuildingRuntime,
  name: string,
  suite: string,
  apt: AptSettings,
  { log, onProgress, signal }: ImageOptions,
): Promise<void> {
  if (apt.mirror && redactCredentials(apt.mirror) !== apt.mirror) {
    throw new CoqtainerError(
      'image-failed',
      'The apt mirror has credentials, which would stay in the image.',
      {
        hint: 'Name a mirror without them in COQTAINER_APT_MIRROR; a proxy in http_proxy may have them.',
      },
    );
  }
  const mmdebstrap = await requireProgram('mmdebstrap', 'to make a base image without a registry');
  onProgress?.({ type: 'activity', text: `Bootstrapping Debian ${suite} (once; about a minute)` });

  // Through a file, so that a bootstrap that fails halfway leaves no image.
  await using scratch = await createScratchFolder();
  const tarball = path.join(scratch.path, 'base.tar');
  const args = [
    '--variant=apt',
    // As in Debian's official image: a layer is synced as a whole, so dpkg need not sync each file.
    '--dpkgopt=force-unsafe-io',
    `--architectures=${debianArchitecture((await runtime.machine()).architecture)}`,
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
  child.all.on('data', (output: Buffer) => log.write(redactCredentials(output.toString())));
  const { failed } = await child;
  signal?.throwIfAborted();
  if (failed) {
    throw new CoqtainerError('image-failed', `mmdebstrap could not bootstrap Debian ${suite}.`, {
      hint: "Check that `apt-get update` works here and that debian-archive-keyring is up to date, or name a mirror in COQTAINER_APT_MIRROR; a retired suite is only in Debian's archive.",
      log: log.path,
      output: log.tail(),
    });
  }
  await runtime.builder.importRoot(name, tarball);
}
