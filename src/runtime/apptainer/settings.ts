/** The settings that confine a sandbox, as far as Apptainer can without root or cgroups. */
import { readFileSync } from 'node:fs';

import { join } from 'shlex';

import { shippedPath } from '../../files/locations.js';
import { getLimit } from '../../host/limits.js';
import {
  type Command,
  HOSTNAME,
  NOT_STARTED,
  SANDBOX_ENVIRONMENT,
  SEED_FOLDER,
  WORK_FOLDER,
} from '../sandbox.js';

/** Holds the commands and their pipes. It is read-only, so a build cannot replace a pipe with a link. */
export const CONTROL_FOLDER = '/.coqtainer';
export const MOUNT_POINTS = [WORK_FOLDER, SEED_FOLDER, CONTROL_FOLDER];

/** The host's folders that make up a sandbox. */
export interface Folders {
  root: string;
  work: string;
  seed: string | undefined;
  control: string;
  temporary: string;
}

const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

export function execArguments({ root, work, seed, control, temporary }: Folders): string[] {
  const firstProcess = readFileSync(shippedPath('images', 'apptainer', 'first-process.sh'), 'utf8');
  return [
    ...['--quiet', 'exec', '--containall', '--no-eval', '--no-init', '--hostname', HOSTNAME],
    ...['--net', '--network', 'none'],
    // `bind-paths` are the folders that a cluster mounts in every container.
    ...['--no-mount', 'bind-paths,cwd,home,hostfs,sys,tmp'],
    // It hides the kernel's keyring, which may hold the user's Kerberos tickets.
    ...['--security', `seccomp:${shippedPath('images', 'apptainer', 'seccomp.json')}`],
    ...mount(work, WORK_FOLDER),
    ...(seed === undefined ? [] : mount(seed, SEED_FOLDER, 'ro')),
    ...mount(control, CONTROL_FOLDER, 'ro'),
    ...mount(temporary, '/tmp'),
    // Apptainer's own would hold files in memory, without a limit.
    ...mount(temporary, '/dev/shm'),
    ...['--pwd', '/', root, 'bash', '-c', firstProcess],
  ];
}

/** Apptainer passes some of the host's variables on, and takes more mounts from others. */
export function launchEnvironment(): NodeJS.ProcessEnv {
  const { PATH, HOME, TMPDIR, LD_LIBRARY_PATH } = process.env;
  return { PATH, HOME, TMPDIR, LD_LIBRARY_PATH };
}

/** The text for bash that runs a command with only the image's variables and its own. */
export function commandText(
  { argv, cwd = WORK_FOLDER, env = {} }: Command,
  imageEnvironment: string[],
): string {
  const own = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const variables = [`PATH=${DEFAULT_PATH}`, ...imageEnvironment, ...SANDBOX_ENVIRONMENT, ...own];
  const launcher = ['/bin/sh', '-c', `cd "$1" || exit ${NOT_STARTED}; shift; exec "$@"`, 'sh'];
  // One block over the limit, so that a file that is cut off at this size counts as exceeding it.
  const largestFile = Math.floor(getLimit('disk') / 1024) + 1;
  return [
    // If the cluster's own limit is lower, `ulimit` fails and that limit stays.
    `ulimit -f ${largestFile} 2>&-`,
    `ulimit -u ${getLimit('processes')} 2>&-`,
    `exec ${join(['env', '-i', ...variables, ...launcher, cwd, ...argv])}`,
  ].join('\n');
}

/** The value of `--mount` is a line of CSV. */
function mount(source: string, target: string, ...options: string[]): string[] {
  const quoted = `"src=${source.replaceAll('"', '""')}"`;
  return ['--mount', ['type=bind', quoted, `dst=${target}`, ...options].join(',')];
}
