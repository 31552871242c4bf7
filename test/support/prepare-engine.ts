import pLimit from 'p-limit';

import { connectEngine } from '../../src/engine/connect.js';
import { OWNER_LABEL } from '../../src/engine/engine.js';
import { findVolumes, removeVolumeIfIdle } from '../../src/engine/volumes.js';
import { imageBuild } from '../../src/index.js';

/** Builds the toolchains once for all workers, and afterwards removes the volumes that they made. */
export default async function prepareEngine() {
  process.env.COQTAINER_REGISTRY = 'none';
  const engine = await connectEngine();
  const onProgress = ({ text }) => console.log(text);
  const limit = pLimit(2);
  await Promise.all(
    ['8.12', '8.20', '8.16', '9.2'].map((coq) =>
      limit(imageBuild, 'examples/sorting', { coq, onProgress }),
    ),
  );

  const before = await findVolumes(engine, OWNER_LABEL, '');
  return async () => {
    for (const volume of await findVolumes(engine, OWNER_LABEL, '')) {
      if (!before.includes(volume)) await removeVolumeIfIdle(engine, volume);
    }
  };
}
