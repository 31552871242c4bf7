/** An ordinary user who has Apptainer and no Docker, as on a cluster. */
import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';

const CHECKOUT = path.join(import.meta.dirname, '..', '..');
const PARTS = `bin dist dockerfiles examples git-template images src test
  oclif.manifest.json package.json tsconfig.json vitest.config.js`.split(/\s+/);
const NOBODY = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

export async function pathWithApptainer() {
  const { stdout } = await execa(path.join(CHECKOUT, 'scripts', 'install-apptainer.sh'));
  return `${process.env.PATH}:${stdout}`;
}

/** The user has a copy of the checkout, since the original may be in a folder that only root can read. */
export async function clusterUser() {
  const root = mkdtempSync(path.join(tmpdir(), 'coqtainer-cluster-'));
  const [checkout, home] = [path.join(root, 'checkout'), path.join(root, 'home')];
  const nodes = ['node 1', 'node2'].map((name) => path.join(root, name));
  for (const folder of [checkout, home, ...nodes]) mkdirSync(folder);
  const inCheckout = execa({ cwd: CHECKOUT });
  await inCheckout`cp -a ${PARTS} ${checkout}`;
  await inCheckout`cp -al node_modules ${checkout}`.catch(
    () => inCheckout`cp -a node_modules ${checkout}`,
  );
  await execa`chmod 755 ${root} ${checkout}`;
  if (NOBODY.uid) await execa`chown ${NOBODY.uid} ${home} ${nodes}`;

  const PATH = (await pathWithApptainer())
    .split(':')
    .filter((folder) => !NOBODY.uid || !folder.startsWith('/root'))
    .join(':');
  const node = (args, { env, ...options } = {}) =>
    execa(process.execPath, args, {
      ...NOBODY,
      cwd: home,
      reject: false,
      extendEnv: false,
      env: {
        PATH,
        NO_COLOR: '1',
        HOME: home,
        TMPDIR: nodes[0],
        COQTAINER_RUNTIME: 'apptainer',
        ...env,
      },
      ...options,
    });
  return {
    checkout,
    home,
    nodes,
    node,
    coqtainer: (args, options) => node([path.join(checkout, 'bin/coqtainer.js'), ...args], options),
    remove: () => execa('sh', ['-c', 'chmod -R u+rwX "$1"/node*; rm -rf "$1"', 'sh', root]),
  };
}
