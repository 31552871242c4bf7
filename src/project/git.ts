import { existsSync } from 'node:fs';
import path from 'node:path';

import { type SimpleGit, simpleGit } from 'simple-git';

import { CoqtainerError, messageOf } from '../errors.js';
import { requireProgram } from '../programs.js';
import { isLocalUrl, redactCredentials } from './url.js';

export interface Commit {
  id: string;
  message: string;
}

/** The user's own means of reaching a remote. Others, such as GIT_DIR, would redirect our work. */
const ACCESS_VARIABLES = [
  'GIT_ASKPASS',
  'GIT_CONFIG_GLOBAL',
  'GIT_CONFIG_NOSYSTEM',
  'GIT_CONFIG_SYSTEM',
  'GIT_SSH',
  'GIT_SSH_COMMAND',
  'GIT_SSL_CAINFO',
  'SSH_ASKPASS',
];

/** Git with nothing that would run a repository's own code or change the bytes of its files. */
export function gitIn(folder: string, signal?: AbortSignal, extraConfig: string[] = []): SimpleGit {
  const config = [
    'core.hooksPath=/dev/null',
    'core.fsmonitor=false',
    'core.autocrlf=false',
    'core.eol=lf',
    ...extraConfig,
  ];
  return simpleGit({
    baseDir: folder,
    abort: signal,
    config,
    allowConfig: [
      ...config.map((setting) => setting.slice(0, setting.indexOf('='))),
      'submodule.*.path',
      'submodule.*.url',
    ],
    allowEnvironment: ACCESS_VARIABLES,
  });
}

/** Checks out `revision`, or the remote's default branch, with all submodules. */
export async function cloneAt(
  url: string,
  revision: string | undefined,
  folder: string,
  signal?: AbortSignal,
): Promise<Commit> {
  await requireProgram('git', 'to fetch a repository');
  // Git forbids local submodules because a remote project could name the user's files with them.
  const git = gitIn(folder, signal, isLocalUrl(url) ? ['protocol.file.allow=always'] : []);
  const attempt = async (what: string, hint: string, args: string[]) => {
    try {
      await git.raw(args);
    } catch (error) {
      signal?.throwIfAborted();
      const message = redactCredentials(`Could not ${what}: ${gitComplaint(error)}`);
      throw new CoqtainerError('bad-source', message, { hint });
    }
  };

  const tryIt = 'Check the URL, and that `git clone` works for it here.';
  await attempt(`clone ${url}`, tryIt, ['clone', '--quiet', '--no-checkout', '--', url, '.']);
  const id = await findCommit(git, revision ?? 'HEAD');
  if (!id) {
    const lack = revision === undefined ? 'no commits' : `no commit, branch or tag "${revision}"`;
    throw new CoqtainerError('unknown-commit', `${redactCredentials(url)} has ${lack}.`, {
      hint: 'Give a name that `git ls-remote` lists, or the id of a commit in it.',
    });
  }
  await attempt(`check out ${id}`, tryIt, ['checkout', '--quiet', '--detach', id]);
  await attempt('fetch its submodules', 'Check the URLs in its .gitmodules.', [
    'submodule',
    '--quiet',
    'update',
    '--init',
    '--recursive',
  ]);
  return readCommit(git, id);
}

export async function readCommit(git: SimpleGit, id: string): Promise<Commit> {
  const message = await git.raw(['log', '-1', '--no-show-signature', '--format=%B', id]);
  return { id, message: message.trimEnd() };
}

export async function resolveCommit(git: SimpleGit, name: string): Promise<string | undefined> {
  const args = ['rev-parse', '--verify', '--end-of-options', `${name}^{commit}`];
  return (await git.raw(args).catch(() => '')).trim() || undefined;
}

async function findCommit(git: SimpleGit, revision: string): Promise<string | undefined> {
  const cloned =
    (await resolveCommit(git, revision)) ?? (await resolveCommit(git, `origin/${revision}`));
  if (cloned || !/^\w[\w./-]*$/.test(revision)) return cloned;
  // A clone lacks what no branch or tag reaches, such as a pull request's commits.
  await git.raw(['fetch', '--quiet', 'origin', revision]).catch(() => '');
  return resolveCommit(git, 'FETCH_HEAD');
}

export function isBareRepository(folder: string): boolean {
  return ['HEAD', 'objects', 'refs'].every((name) => existsSync(path.join(folder, name)));
}

/** The root of the work tree that holds `folder`, if there is one. */
export function workTreeRoot(folder: string): string | undefined {
  if (existsSync(path.join(folder, '.git'))) return folder;
  const parent = path.dirname(folder);
  return parent === folder ? undefined : workTreeRoot(parent);
}

function gitComplaint(error: unknown): string {
  const lines = messageOf(error).split('\n');
  return (lines.find((line) => line.startsWith('fatal:')) ?? lines[0] ?? '').replace('fatal: ', '');
}
