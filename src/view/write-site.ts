import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';

import type { DatasetQuery } from '../dataset/dataset.js';
import { shippedPath } from '../files/locations.js';
import { writeFolder } from '../files/output-folder.js';
import type { TaskContext } from '../model/progress.js';
import { dataPath } from './data.js';
import { PAGE_FILES, Site } from './site.js';

export interface WriteSiteOptions extends DatasetQuery, TaskContext {}

const PROGRESS_EVERY = 200;

/** Writes a site that needs no server, and returns the path of its page. */
export async function writeSite(folder: string, options: WriteSiteOptions = {}): Promise<string> {
  const site = await Site.open(options);
  await writeFolder(folder, [...PAGE_FILES, 'pages'], async (draft) => {
    for (const name of PAGE_FILES)
      await copyFile(shippedPath('dist', 'view', 'page', name), path.join(draft, name));
    let done = 0;
    for await (const [kind, id] of site.resources()) {
      options.signal?.throwIfAborted();
      if (done++ % PROGRESS_EVERY === 0)
        options.onProgress?.({ type: 'activity', text: 'Writing the site', done });
      const [file, script] = [
        path.join(draft, dataPath(kind, id)),
        await site.script(kind, id ?? '', options),
      ];
      await mkdir(path.dirname(file), { recursive: true });
      if (script) await writeFile(file, script);
    }
  });
  return path.resolve(folder, 'index.html');
}
