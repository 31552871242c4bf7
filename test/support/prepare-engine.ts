import { connectEngine } from '../../src/engine/connect.js';
import { OWNER_LABEL } from '../../src/engine/engine.js';
import { findVolumes, removeVolumeIfIdle } from '../../src/engine/volumes.js';
import { imageBuild } from '../../src/index.js';

/** Builds the common toolchains once for all workers, and afterwards removes the volumes that they made. */
export default async function prepareEngine() {
  process.env.COQTAINER_REGISTRY = 'none';
  const engine = await connectEngine();
  const onProgress = ({ text }) => console.log(text);
  await Promise.all(
    ['8.20', '9.2', '8.16'].map((coq) => imageBuild('examples/sorting', { coq, onProgress })),
  );

  const before = await findVolumes(engine, OWNER_LABEL, '');
  return async () => {
    for (const volume of await findVolumes(engine, OWNER_LABEL, '')) {
      if (!before.includes(volume)) await removeVolumeIfIdle(engine, volume);
    }
  };
}
