import path from 'node:path';

import which from 'which';

import { CoqtainerError } from '../model/errors.js';

const withApt = (packages: string) =>
  `Install it; on Debian or Ubuntu: sudo apt-get install ${packages}`;

/** The host programs that coqtainer may need, and how to get each. */
const INSTALL_HINTS = {
  apptainer:
    'Install it, as conda-forge does without root; a cluster may have `module load apptainer`.',
  dockerd: withApt('docker.io'),
  sudo: withApt('sudo'),
  mmdebstrap: withApt('mmdebstrap debian-archive-keyring'),
  git: withApt('git'),
  bzip2: withApt('bzip2'),
  xz: withApt('xz-utils'),
  zstd: withApt('zstd'),
};

export type Program = keyof typeof INSTALL_HINTS;

/** Debian keeps dockerd in /usr/sbin, which is not on an ordinary user's PATH. */
export async function findProgram(program: Program): Promise<string | null> {
  const searchPath = [process.env.PATH, program === 'dockerd' && '/usr/sbin'].filter(Boolean);
  return which(program, { nothrow: true, path: searchPath.join(path.delimiter) });
}

export function installHint(program: Program): string {
  return INSTALL_HINTS[program];
}

export async function requireProgram(program: Program, purpose: string): Promise<string> {
  const found = await findProgram(program);
  if (found) return found;
  throw new CoqtainerError('missing-program', `${program} is needed ${purpose}, and is missing.`, {
    hint: installHint(program),
  });
}
