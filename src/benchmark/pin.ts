/** Records a source's location and its exact commit or checksum in a manifest. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

import { upstreamOf } from '../project/manifest/location.js';
import type { Manifest } from '../project/manifest/manifest.js';
import type { Project } from '../project/project.js';
import { isArchiveUrl, isUrl, redactCredentials } from '../project/url.js';
import { sha256 } from '../text/hash.js';

export interface Pin {
  commit?: string;
  checksum?: string;
  /** The path of the benchmark's own copy, relative to the benchmark's folder. */
  copy?: string;
}

/** `opam lint` accepts a checksum only for URLs with these extensions. */
const OPAM_ARCHIVE = /\.(tar(\.(gz|bz2|xz))?|tgz|tbz|txz)$/;

export function urlOf(source: string): string {
  return isUrl(source) ? redactCredentials(source) : pathToFileURL(source).href;
}

export function withSource(manifest: Manifest, url: string, pin: Pin = {}): Manifest {
  const { commit, checksum, copy } = pin;
  const isGit = checksum === undefined && !isArchiveUrl(url);
  const scheme = isGit && /^(?!git[+:])[\w+.-]+:\/\//.test(url) ? 'git+' : '';
  const src = `${scheme}${url}${commit === undefined ? '' : `#${commit}`}`;
  const fitsUrl = checksum !== undefined && OPAM_ARCHIVE.test(url);
  return manifest.setAll({
    url: { section: { src, ...(fitsUrl && { checksum }) } },
    'x-checksum': fitsUrl ? undefined : checksum,
    'x-copy': copy,
    'x-added-from': undefined,
  });
}

/** Pins the manifest to the commit or checksum that was fetched, unless it is already pinned. */
export function pinnedTo(manifest: Manifest, { commit, checksum }: Project): Manifest {
  const upstream = upstreamOf(manifest);
  const isPinned = commit ? upstream?.commit === commit.id : upstream?.checksums.length;
  if (!upstream || isPinned) return manifest;
  const copy = manifest.settingsAt()['x-copy'];
  return withSource(manifest, upstream.source, { commit: commit?.id, checksum, copy });
}

/** Points `url` at the benchmark's copy, if it has one, and keeps only a hash of the original path. */
export function withoutHostPath(manifest: Manifest): Manifest {
  const { source = '', commit, checksums = [] } = upstreamOf(manifest) ?? {};
  const copy = manifest.settingsAt()['x-copy'];
  const hasCopy = copy !== undefined && existsSync(path.join(path.dirname(manifest.file), copy));
  if (!hasCopy || !source.startsWith('file://')) return manifest;
  const pin = { commit, checksum: checksums[0], copy };
  return withSource(manifest, `./${copy}`, pin).setAll({ 'x-added-from': hashOfUrl(source) });
}

export function wasAddedFrom(manifest: Manifest, url: string): boolean {
  const isOwn = isSameUrl(upstreamOf(manifest)?.source ?? '', url);
  return isOwn || manifest.settingsAt()['x-added-from'] === hashOfUrl(url);
}

export function isSameUrl(a: string, b: string): boolean {
  return bareUrl(a) === bareUrl(b);
}

function hashOfUrl(url: string): string {
  return sha256(bareUrl(url)).slice(0, 12);
}

function bareUrl(url: string): string {
  return url.replace(/^git\+|(\.git)?\/*$/g, '');
}
