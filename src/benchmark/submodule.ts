import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';

import { writeOutput } from '../files/atomic-write.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { CoqtainerError, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import { gitIn } from '../project/git.js';
import { upstreamOf } from '../project/manifest/location.js';
import type { Manifest } from '../project/manifest/manifest.js';
import { isUrl } from '../project/url.js';
import { decodeTextFile } from '../text/encoding.js';
import { parseGitmodules } from './import/gitmodules.js';
import { isSameUrl } from './pin.js';

/** Records a pinned Git project in the benchmark's `.gitmodules`, and its commit in the index. */
export async function recordSubmodule(
  manifest: Manifest,
  addedFrom: string,
  { onProgress }: TaskContext,
): Promise<void> {
  const { source = '', commit = '' } = upstreamOf(manifest) ?? {};
  // Git would look for the benchmark's own copy beside the benchmark's remote.
  const url = isUrl(source) ? source : addedFrom;
  const folder = path.dirname(manifest.file);
  const file = path.join(folder, '.gitmodules');
  const text = existsSync(file) ? decodeTextFile(await readFile(file)) : '';
  const defaultPath = `projects/${manifest.name}`;
  const existing = (await parseGitmodules(file, text)).find(
    (each) => path.posix.basename(each.path) === manifest.name,
  );
  const { section = defaultPath, path: submodulePath = defaultPath } = existing ?? {};

  if (!isSameUrl(existing?.url ?? '', url)) {
    await using scratch = await createScratchFolder();
    const draft = path.join(scratch.path, 'modules');
    await writeFile(draft, text);
    for (const [key, value] of Object.entries({ path: submodulePath, url }))
      await gitIn(scratch.path).raw([
        'config',
        '--file',
        draft,
        `submodule.${section}.${key}`,
        value,
      ]);
    await writeOutput(file, await readFile(draft));
  }

  if (!existsSync(path.join(folder, '.git'))) {
    const note = `${file} is written, but its folder is no Git repository, so only ${manifest.name}.opam has the commit.`;
    onProgress?.({ type: 'warning', text: note });
    return;
  }
  try {
    await gitIn(folder).raw([
      'update-index',
      '--add',
      '--cacheinfo',
      `160000,${commit},${submodulePath}`,
    ]);
  } catch (cause) {
    throw new CoqtainerError(
      'bad-benchmark',
      `Git cannot add ${submodulePath}: ${messageOf(cause)}`,
      {
        hint: 'Move what is in its way, then add the project again.',
        cause,
      },
    );
  }
  // Git treats a submodule without a folder as deleted.
  await mkdir(path.join(folder, submodulePath), { recursive: true });
}
