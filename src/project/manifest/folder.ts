/** The manifests of a benchmark's folder. */
import { readdir } from 'node:fs/promises';
import path from 'node:path';

import { CoqtainerError, messageOf } from '../../model/errors.js';
import { compareText } from '../../text/compare.js';
import { Manifest } from './manifest.js';

/** The manifest paths, sorted by name. Throws if there are none, or one of `wanted` is missing. */
export async function listManifestFiles(folder = '.', wanted: string[] = []): Promise<string[]> {
  const hint =
    'Name its folder with --benchmark, or start one with `coqtainer benchmark add SOURCE`.';
  const entries = await readdir(folder, { withFileTypes: true }).catch((cause: unknown) => {
    const message = `The benchmark ${folder} cannot be read: ${messageOf(cause)}`;
    throw new CoqtainerError('bad-benchmark', message, { hint, cause });
  });
  const names = entries
    .filter((entry) => !entry.isDirectory() && /^[^.].*\.opam$/.test(entry.name))
    .map(({ name }) => path.basename(name, '.opam'))
    .sort(compareText);
  if (names.length === 0)
    throw new CoqtainerError('bad-benchmark', `${path.resolve(folder)} has no project.`, { hint });

  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new CoqtainerError('usage', `The benchmark has no project "${unknown}".`, {
      hint: `Give the name of an .opam file in ${path.resolve(folder)}, such as ${names[0] ?? ''}.`,
    });
  }
  return names
    .filter((name) => wanted.length === 0 || wanted.includes(name))
    .map((name) => path.join(folder, `${name}.opam`));
}

/** Reads the manifest of the project called `name` from a benchmark's folder. */
export async function readManifest(
  name: string,
  { benchmark }: { benchmark?: string } = {},
): Promise<Manifest> {
  const [file = ''] = await listManifestFiles(benchmark, [name]);
  return Manifest.read(file);
}
