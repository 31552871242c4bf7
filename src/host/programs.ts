import path from 'node:path';

import which from 'which';

import { CoqtainerError } from '../model/errors.js';

/** The host programs that coqtainer may need, and the Debian packages that bring them. */
const PACKAGES = {
  apptainer: 'apptainer',
  dockerd: 'docker.io',
  sudo: 'sudo',
  mmdebstrap: 'mmdebstrap debian-archive-keyring',
  git: 'git',
  bzip2: 'bzip2',
  xz: 'xz-utils',
  zstd: 'zstd',
};

export type Program = keyof typeof PACKAGES;

/** Debian keeps dockerd in /usr/sbin, which is not on an ordinary user's PATH. */
export async function findProgram(program: Program): Promise<string | null> {
  const searchPath = [process.env.PATH, program === 'dockerd' && '/usr/sbin'].filter(Boolean);
  return which(program, { nothrow: true, path: searchPath.join(path.delimiter) });
}

export function installHint(program: Program): string {
  if (program === 'apptainer')
    return 'Install it, as conda-forge does without root; a cluster may have `module load apptainer`.';
  return `Install it; on Debian or Ubuntu: sudo apt-get install ${PACKAGES[program]}`;
}

export async function requireProgram(program: Program, purpose: string): Promise<string> {
  const found = await findProgram(program);
  if (found) return found;
  throw new CoqtainerError('missing-program', `${program} is needed ${purpose}, and is missing.`, {
    hint: installHint(program),
  });
}
