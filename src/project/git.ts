import { existsSync } from 'node:fs';
import path from 'node:path';

import { type SimpleGit, simpleGit } from 'simple-git';

import { shippedPath } from '../files/locations.js';
import { requireProgram } from '../host/programs.js';
import { CoqtainerError, messageOf } from '../model/errors.js';
import { isLocalUrl, redactCredentials } from './url.js';

export interface Commit {
  id: string;
  message: string;
  /** When it was written, as `2024-01-31`. */
  date: string;
  /** The same with its time, in UTC, as `2024-01-31T17:05:00Z`. */
  time: string;
  parents: string[];
}

/** The variables that configure access to remotes. Others, such as GIT_DIR, would redirect Git. */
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

/** The variables that simple-git passes on only if they are explicitly allowed. */
const GUARDED = /^(GIT_.*|EDITOR|VISUAL|PAGER|PREFIX|SSH_ASKPASS)$/i;

/**
 * Git with no access to remotes, since an untrusted repository's config can make a fetch run any
 * command.
 */
export function gitIn(folder: string, signal?: AbortSignal): SimpleGit {
  return guardedGit(folder, signal, [], { GIT_ALLOW_PROTOCOL: 'none' });
}

/** Git without the features that would run a repository's code or change the bytes of its files. */
function guardedGit(
  folder: string,
  signal: AbortSignal | undefined,
  extraConfig: string[],
  extraVariables: Record<string, string> = {},
): SimpleGit {
  const config = [
    'core.hooksPath=/dev/null',
    'core.fsmonitor=false',
    'core.autocrlf=false',
    'core.eol=lf',
    ...extraConfig,
  ];
  const variables = {
    GIT_NO_LAZY_FETCH: '1',
    GIT_TEMPLATE_DIR: shippedPath('git-template'),
    ...extraVariables,
  };
  const inherited = Object.entries(process.env).filter(
    ([name]) => ACCESS_VARIABLES.includes(name) || !GUARDED.test(name),
  );
  return simpleGit({
    baseDir: folder,
    abort: signal,
    config,
    allowConfig: [
      ...config.map((setting) => setting.slice(0, setting.indexOf('='))),
      'submodule.*.path',
      'submodule.*.url',
    ],
    allowEnvironment: [...ACCESS_VARIABLES, ...Object.keys(variables)],
  }).env({ ...Object.fromEntries(inherited), ...variables });
}

/** Checks out `revision`, or the remote's default branch, with all submodules. */
export async function cloneAt(
  url: string,
  revision: string | undefined,
  folder: string,
  signal?: AbortSignal,
): Promise<Commit> {
  const clone = await Clone.make(url, folder, signal);
  const commit = await clone.checkOut(await clone.resolve(revision));
  await clone.updateSubmodules();
  return commit;
}

const CLONE_HINT = 'Check the URL, and that `git clone` works for it here.';

/** A repository of our own, in which any commit can be checked out. */
export class Clone {
  readonly git: SimpleGit;

  private constructor(
    private readonly url: string,
    readonly folder: string,
    private readonly signal: AbortSignal | undefined,
  ) {
    // Git forbids local submodules because a remote project could name the user's files with them.
    this.git = guardedGit(folder, signal, isLocalUrl(url) ? ['protocol.file.allow=always'] : []);
  }

  static async make(url: string, folder: string, signal?: AbortSignal): Promise<Clone> {
    await requireProgram('git', 'to fetch a repository');
    const clone = new Clone(url, folder, signal);
    await clone.attempt(`clone ${url}`, CLONE_HINT, [
      'clone',
      '--quiet',
      '--no-checkout',
      '--origin=origin',
      '--',
      url,
      '.',
    ]);
    return clone;
  }

  /** The id of a commit, branch or tag, or of the default branch. */
  async resolve(revision: string | undefined): Promise<string> {
    const id = await findCommit(this.git, revision ?? 'HEAD');
    if (id) return id;
    this.signal?.throwIfAborted();
    const lack = revision === undefined ? 'no commits' : `no commit, branch or tag "${revision}"`;
    throw new CoqtainerError('unknown-commit', `${redactCredentials(this.url)} has ${lack}.`, {
      hint: 'Give a name that `git ls-remote` lists, or the id of a commit in it.',
    });
  }

  async checkOut(id: string): Promise<Commit> {
    await this.attempt(`check out ${id}`, CLONE_HINT, ['checkout', '--force', '--detach', id]);
    return readCommit(this.git, id);
  }

  async updateSubmodules(): Promise<void> {
    if (!existsSync(path.join(this.folder, '.gitmodules'))) return;
    for (const command of [['sync'], ['update', '--init', '--force']]) {
      const args = ['submodule', '--quiet', ...command, '--recursive'];
      await this.attempt('fetch its submodules', 'Check the URLs in its .gitmodules.', args);
    }
  }

  private async attempt(what: string, hint: string, args: string[]): Promise<void> {
    try {
      await this.git.raw(args);
    } catch (error) {
      this.signal?.throwIfAborted();
      const message = redactCredentials(`Could not ${what}: ${gitErrorMessage(error)}`);
      throw new CoqtainerError('bad-source', message, { hint });
    }
  }
}

export async function readCommit(git: SimpleGit, id: string): Promise<Commit> {
  const shown = await git.raw([
    'log',
    '-1',
    '--no-show-signature',
    '--format=%as%n%at%n%P%n%B',
    id,
  ]);
  const [date = '', seconds, parents = '', ...lines] = shown.split('\n');
  const time = new Date(Number(seconds) * 1000).toJSON().replace('.000', '');
  return {
    id,
    message: lines.join('\n').trimEnd(),
    date,
    time,
    parents: parents.split(' ').filter(Boolean),
  };
}

export async function resolveCommit(git: SimpleGit, name: string): Promise<string | undefined> {
  const args = ['rev-parse', '--verify', '--end-of-options', `${name}^{commit}`];
  // `^HEAD` gives an id with the caret before it.
  return /^[0-9a-f]+$/m.exec(await git.raw(args).catch(() => ''))?.[0];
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

export function gitErrorMessage(error: unknown): string {
  const lines = messageOf(error).split('\n');
  return (lines.find((line) => line.startsWith('fatal:')) ?? lines[0] ?? '').replace('fatal: ', '');
}
