/** Writes into a manifest where its source is, and exactly which. */
import { pathToFileURL } from 'node:url';

import { upstreamOf } from '../project/manifest/location.js';
import type { Manifest } from '../project/manifest/manifest.js';
import type { Project } from '../project/project.js';
import { isTarballUrl, isUrl, redactCredentials } from '../project/url.js';

export interface Pin {
  commit?: string;
  checksum?: string;
  /** The benchmark's own copy, from its folder. */
  copy?: string;
}

/** `opam lint` refuses a checksum beside any other URL. */
const OPAM_ARCHIVE = /\.(tar(\.(gz|bz2|xz))?|tgz|tbz|txz)$/;

export function urlOf(source: string): string {
  return isUrl(source) ? redactCredentials(source) : pathToFileURL(source).href;
}

export function withSource(manifest: Manifest, url: string, pin: Pin = {}): Manifest {
  const { commit, checksum, copy } = pin;
  const isGit = checksum === undefined && !isTarballUrl(url);
  const scheme = isGit && /^(?!git[+:])[\w+.-]+:\/\//.test(url) ? 'git+' : '';
  const src = `${scheme}${url}${commit === undefined ? '' : `#${commit}`}`;
  const fitsUrl = checksum !== undefined && OPAM_ARCHIVE.test(url);
  return manifest.setAll({
    url: { section: { src, ...(fitsUrl && { checksum }) } },
    'x-checksum': fitsUrl ? undefined : checksum,
    'x-copy': copy,
  });
}

/** Replaces a branch, a tag or nothing with what was fetched for it. */
export function pinnedTo(manifest: Manifest, { commit, checksum }: Project): Manifest {
  const upstream = upstreamOf(manifest);
  const isPinned = commit ? upstream?.commit === commit.id : upstream?.checksums.length;
  if (!upstream || isPinned) return manifest;
  const copy = manifest.settingsAt()['x-copy'];
  return withSource(manifest, upstream.source, { commit: commit?.id, checksum, copy });
}

export function isSameUrl(a: string, b: string): boolean {
  const bare = (url: string) => url.replace(/^git\+|(\.git)?\/*$/g, '');
  return bare(a) === bare(b);
}
