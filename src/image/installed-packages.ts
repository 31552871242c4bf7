import type { Sandbox } from '../engine/sandbox.js';
import { CoqtainerError } from '../errors.js';
import type { Toolchain } from './toolchains.js';

/** Every package in a sandbox's image, with its version. Throws if its Coq is not the pinned one. */
export async function readInstalledPackages(
  sandbox: Sandbox,
  toolchain: Toolchain,
): Promise<Record<string, string>> {
  const argv = ['dpkg-query', '--show', '--showformat', '${Package} ${Version}\\n'];
  const lines = (await sandbox.run({ argv })).toString().trimEnd().split('\n').sort();
  const packages = Object.fromEntries(
    lines.map((line) => line.split(' ')).map(([name = '', version = '']) => [name, version]),
  );

  const installed = /^[\d.]+/.exec(packages.coq ?? '')?.[0];
  if (installed === toolchain.coq) return packages;
  const message = `Debian ${toolchain.suite} installed Coq ${installed ?? 'nowhere'}, not ${toolchain.coq}.`;
  throw new CoqtainerError('image-failed', message, {
    hint: 'The suite has moved on; upgrade coqtainer.',
  });
}
