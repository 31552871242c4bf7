/** Real projects, whose release tarballs come from the host's own Debian mirror. Benchmarks use them too. */
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { userInfo } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';

import { statePath } from '../../dist/files/locations.js';
import { readHostApt } from '../../dist/image/host-apt.js';

export const PROJECTS = JSON.parse(
  readFileSync(path.join(import.meta.dirname, 'projects.json'), 'utf8'),
);

export async function download(project) {
  const tarball = statePath('corpus', path.basename(project.path));
  if (existsSync(tarball)) return tarball;
  const { mirror } = await readHostApt();
  if (!mirror)
    throw new Error('This host uses no Debian mirror. Name one in COQTAINER_APT_MIRROR.');

  mkdirSync(path.dirname(tarball), { recursive: true });
  const url = `${mirror.replace(/\/$/, '')}/${project.path}`;
  const asOurselves = `APT::Sandbox::User=${userInfo().username}`;
  await execa`/usr/lib/apt/apt-helper -o ${asOurselves} download-file ${url} ${tarball}.part SHA256:${project.sha256}`;
  renameSync(`${tarball}.part`, tarball);
  return tarball;
}
