/** Where a manifest's source is to be fetched from, and what pins it. */
import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { CoqtainerError } from '../../model/errors.js';
import { isUrl } from '../url.js';
import type { Manifest } from './manifest.js';

export interface Location {
  /** As `fetchSource` takes it. */
  source: string;
  /** The revision after `#`, which people may write as a tag. */
  commit?: string;
  checksums?: string[];
}

/** The location in the manifest's `url` section. Undefined if it has none. */
export function upstreamOf(manifest: Manifest): (Location & { checksums: string[] }) | undefined {
  const { url, 'x-checksum': more = [] } = manifest.settingsAt();
  if (!url) return undefined;
  const [, source = '', commit] = /^(?:git\+)?([^#]*)(?:#(.+))?/s.exec(url.src) ?? [];
  return { source, commit, checksums: [...(url.checksum ?? []), ...more] };
}

export function isPinned(manifest: Manifest): boolean {
  const { commit = '', checksums = [] } = upstreamOf(manifest) ?? {};
  return /^[0-9a-f]{40,}$/.test(commit) || checksums.length > 0;
}

/** Prefers the benchmark's own copy of the source (`x-copy`) to the URL. */
export async function locate(manifest: Manifest): Promise<Location> {
  const upstream = upstreamOf(manifest);
  const copy = await copyOf(manifest);
  if (copy) return { ...upstream, source: copy };
  if (!upstream) {
    throw new CoqtainerError('bad-source', `${manifest.file} has no URL.`, {
      hint: `Give it one with \`coqtainer benchmark add URL --name ${manifest.name}\`. For a project's own opam file, name its folder.`,
    });
  }
  const { source, commit } = upstream;
  if (!isUrl(source))
    return { ...upstream, source: path.resolve(path.dirname(manifest.file), source) };
  // opam also uses `file://` URLs for local tarballs, which Git cannot clone.
  const isLocalFile =
    source.startsWith('file:///') && commit === undefined && upstream.checksums.length > 0;
  return isLocalFile ? { ...upstream, source: fileURLToPath(source) } : upstream;
}

async function copyOf(manifest: Manifest): Promise<string | undefined> {
  const name = manifest.settingsAt()['x-copy'];
  if (name === undefined) return undefined;
  const folder = await realpath(path.dirname(manifest.file));
  const written = path.resolve(folder, name);
  const isThere = existsSync(written);
  const copy = isThere ? await realpath(written) : written;
  if (!copy.startsWith(path.join(folder, path.sep))) {
    throw new CoqtainerError('bad-source', `${manifest.file}: x-copy leads out of its folder.`, {
      hint: 'Put the copy in the folder sources, or remove the field.',
    });
  }
  // Do not fall back on the URL of a folder: its contents may have changed, and the checksum only
  // covers the copy.
  if (!isThere && manifest.has('x-checksum')) {
    throw new CoqtainerError('bad-source', `${written} is missing.`, {
      hint: "Copy it with the benchmark's folder, or add the project again with --update.",
    });
  }
  return isThere ? copy : undefined;
}
