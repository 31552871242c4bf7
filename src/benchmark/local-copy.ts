/** A local source is not available on other hosts, so the benchmark keeps a copy of it. */
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import { createGzip, type Gzip } from 'node:zlib';

import { writeAtomically } from '../files/atomic-write.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { checksumOf } from '../project/checksum.js';
import { cloneAt, gitIn, isBareRepository, workTreeRoot } from '../project/git.js';
import { type FetchOptions, fetchSource } from '../project/source.js';
import type { SourceTree } from '../project/tree.js';
import { packArchive } from '../runtime/transfer.js';
import type { Pin } from './pin.js';

const SOURCES = 'sources';

export interface LocalCopy extends Pin {
  /** The path of the copy, if this call created it. */
  made?: string;
}

export async function copyLocalSource(
  source: string,
  { folder, name }: { folder: string; name: string },
  options: FetchOptions,
): Promise<LocalCopy> {
  await using scratch = await createScratchFolder();
  const [fetched, draft] = [path.join(scratch.path, 'fetched'), path.join(scratch.path, 'copy')];
  await mkdir(fetched);
  const { tree, commit, checksum } = await fetchSource(source, fetched, options);
  const keep = async (file: string, id: string, suffix: string) => {
    const copy = `${SOURCES}/${name}-${id.replace(/^\w+=/, '').slice(0, 12)}${suffix}`;
    const made = path.join(folder, copy);
    if (existsSync(made)) return { copy };
    await writeAtomically(made, createReadStream(file));
    return { copy, made };
  };

  if (checksum !== undefined) {
    const suffix = /\.(tar(\.\w+)?|t[gbx]z2?|zip)$/.exec(source)?.[0] ?? '.tar';
    return { checksum, ...(await keep(source, checksum, suffix)) };
  }
  const location = await realpath(source);
  if (!commit || !(await isWholeRepository(location))) {
    await writeAtomically(draft, packed(tree, name));
    const draftChecksum = await checksumOf(draft);
    return { checksum: draftChecksum, ...(await keep(draft, draftChecksum, '.tar.gz')) };
  }
  if (!tree.has('.gitmodules') && (await bundle(location, commit.id, draft, options.signal)))
    return { commit: commit.id, ...(await keep(draft, commit.id, '.bundle')) };
  const text = `${source} is shallow or has submodules, so the benchmark gets no copy of it. For other hosts, add it by its URL.`;
  options.onProgress?.({ type: 'warning', text });
  return { commit: commit.id };
}

async function isWholeRepository(location: string): Promise<boolean> {
  const isFile = (await stat(location)).isFile();
  return isFile || isBareRepository(location) || workTreeRoot(location) === location;
}

/** Packs the tree under a top-level folder, which is stripped when the archive is read. */
function packed(tree: SourceTree, top: string): AsyncIterable<Buffer> {
  const members = tree.archiveMembers().map((each) => ({ ...each, path: `${top}/${each.path}` }));
  return packArchive(members).compose<Gzip>(createGzip());
}

/**
 * Writes a Git bundle of the commit and its history. Returns false if the repository is shallow.
 */
async function bundle(repository: string, commit: string, file: string, signal?: AbortSignal) {
  await using clone = await createScratchFolder();
  await cloneAt(repository, commit, clone.path, signal);
  const git = gitIn(clone.path, signal);
  if ((await git.raw(['rev-parse', '--is-shallow-repository'])).trim() === 'true') return false;
  await git.raw(['checkout', '--quiet', '-B', 'pinned']);
  await git.raw(['bundle', 'create', '--quiet', file, 'HEAD', 'pinned']);
  return true;
}
