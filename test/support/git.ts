import { execaSync } from 'execa';

import { freshPath, writeFiles } from './files.js';

const SETTINGS = [
  'user.name=Test',
  'user.email=test@example.com',
  'commit.gpgsign=false',
  'protocol.file.allow=always',
];

/** So that the same files make the same commit, and find the image that an earlier run built. */
const DATES = { GIT_AUTHOR_DATE: '2020-01-01T00:00Z', GIT_COMMITTER_DATE: '2020-01-01T00:00Z' };

export const git = (folder, ...args) =>
  execaSync('git', [...SETTINGS.flatMap((setting) => ['-c', setting]), ...args], {
    cwd: folder,
    env: DATES,
  }).stdout;

export function commit(folder, files, message = 'Change') {
  writeFiles(files, folder);
  git(folder, 'add', '--all');
  git(folder, 'commit', '--quiet', '--message', message);
  return git(folder, 'rev-parse', 'HEAD');
}

export function repository(files, message = 'Start') {
  const folder = writeFiles({}, freshPath('repo'));
  git(folder, 'init', '--quiet', '--initial-branch=main');
  return { folder, url: `file://${folder}`, id: commit(folder, files, message) };
}
