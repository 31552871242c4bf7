import path from 'node:path';

import { expect, onTestFinished, test, vi } from 'vitest';

import { ImageFolder } from '../../../src/runtime/apptainer/image-folder.js';
import { freshPath, writeFiles } from '../../support/files.js';

const sif = path.join(writeFiles({ 'image.sif': 'bytes' }), 'image.sif');
const recordOf = (id) => ({ id, architecture: 'amd64', environment: [], metadata: {} });

test('an image is found by its id after another node has given its name to another image', async () => {
  vi.stubEnv('COQTAINER_IMAGES', freshPath('images'));
  onTestFinished(() => vi.unstubAllEnvs());
  const [here, there] = [new ImageFolder(), new ImageFolder()];
  await there.add('coqtainer/project:a', recordOf('aa'), sif);
  expect(await here.findById('aa')).toMatchObject({ id: 'aa', name: 'coqtainer/project:a' });

  await there.name('coqtainer/project:b', recordOf('aa'));
  await there.add('coqtainer/project:a', recordOf('bb'), sif);
  expect(await here.findById('aa')).toMatchObject({ id: 'aa', name: 'coqtainer/project:b' });

  await there.add('coqtainer/project:b', recordOf('bb'), sif);
  expect(await here.findById('aa')).toBeUndefined();
});
