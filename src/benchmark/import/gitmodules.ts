/** Imports a `.gitmodules`. It has only the URLs; the commits come from its repository's index. */
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path, { posix } from 'node:path';

import { createScratchFolder } from '../../files/scratch-folder.js';
import { requireProgram } from '../../host/programs.js';
import { messageOf } from '../../model/errors.js';
import { gitIn } from '../../project/git.js';
import { nameLike } from '../../project/manifest/names.js';
import { isUrl } from '../../project/url.js';
import { urlOf } from '../pin.js';
import { badImport, type Entry } from './entry.js';

interface Submodule {
  section: string;
  path: string;
  url?: string;
  branch?: string;
}

export async function readGitmodules(file: string, text: string): Promise<Entry[]> {
  const { commits, origin } = await readSuperproject(path.dirname(file));
  return (await parseGitmodules(file, text)).map(({ path: place, url: written, branch }) => {
    const url = written === undefined ? undefined : absolute(written, origin);
    const notes =
      written && !url ? [`Its URL ${written} is relative, and no origin is known.`] : [];
    const commit = commits.get(place) ?? (branch === '.' ? undefined : branch);
    return { name: nameLike(posix.basename(place)), url, commit, settings: [], notes };
  });
}

/** Runs Git to parse the file, since only Git knows all of the syntax. */
export async function parseGitmodules(file: string, text: string): Promise<Submodule[]> {
  await requireProgram('git', `to read ${file}`);
  await using scratch = await createScratchFolder();
  await writeFile(path.join(scratch.path, 'modules'), text);
  const listing = await gitIn(scratch.path)
    .raw(['config', '--file', 'modules', '--no-includes', '--null', '--list'])
    .catch((error: unknown) => {
      const line = /line (\d+)/.exec(messageOf(error))?.[1] ?? '1';
      throw badImport(`${file}, line ${line}`, 'Git cannot read this line');
    });

  const modules = new Map<string, Submodule>();
  for (const setting of listing.split('\0')) {
    const [, section, key = '', value = ''] =
      /^submodule\.(.+)\.(path|url|branch)\n(.*)$/s.exec(setting) ?? [];
    if (section !== undefined)
      modules.set(section, { section, path: section, ...modules.get(section), [key]: value });
  }
  return [...modules.values()];
}

async function readSuperproject(
  folder: string,
): Promise<{ commits: Map<string, string>; origin?: string }> {
  if (!existsSync(path.join(folder, '.git'))) return { commits: new Map() };
  const ask = (...args: string[]) =>
    gitIn(folder)
      .raw(args)
      .catch(() => '');
  const links = (await ask('ls-files', '--stage', '-z')).matchAll(
    /(?:^|\0)160000 (\w+) \d\t([^\0]*)/g,
  );
  return {
    commits: new Map([...links].map(([, commit = '', place = '']) => [place, commit])),
    origin: (await ask('config', '--get', 'remote.origin.url')).trim() || path.resolve(folder),
  };
}

function absolute(url: string, origin: string | undefined): string | undefined {
  if (isUrl(url) || path.isAbsolute(url)) return urlOf(url);
  if (origin === undefined || !/^\.\.?\//.test(url)) return undefined;
  const [, host = '', place = ''] = /^(\w+:\/\/[^/]*|[^/]*:)?(.*)$/.exec(origin) ?? [];
  return urlOf(host + posix.join(place, url));
}
