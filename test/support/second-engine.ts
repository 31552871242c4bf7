import { execa } from 'execa';
import { afterAll, beforeAll, vi } from 'vitest';

import { stopPrivateEngine } from '../../src/runtime/docker/private-engine.js';
import { privateEngineLayout } from '../../src/runtime/docker/private-layout.js';
import { freshPath } from './files.js';

export const asRoot = (...argv) => (process.getuid() === 0 ? execa`${argv}` : execa`sudo ${argv}`);

/** Makes "the private engine" mean a new, empty one for this test file, and removes it afterwards. */
export function useOwnPrivateEngine() {
  beforeAll(() => {
    vi.stubEnv('COQTAINER_HOME', freshPath('home'));
  });
  afterAll(async () => {
    await stopPrivateEngine();
    const { data, runtime } = privateEngineLayout();
    // dockerd can leave these mounted.
    await asRoot('umount', data, `${runtime}/exec/netns/default`).catch(() => undefined);
    await asRoot('rm', '-rf', data, runtime);
    vi.unstubAllEnvs();
  });
}
