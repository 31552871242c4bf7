import { connectEngine, OWNER_LABEL } from '../../src/engine/engine.js';
import { findVolumes, removeVolumeIfIdle } from '../../src/engine/volumes.js';
import { chooseToolchain } from '../../src/image/choose-toolchain.js';
import { ensureImage } from '../../src/image/ensure-image.js';
import { renderRecipe } from '../../src/image/recipe.js';
import { statePath } from '../../src/locations.js';
import { LogFile } from '../../src/log-file.js';

/** Builds the toolchain once for all workers, and afterwards removes the volumes that they made. */
export default async function prepareEngine() {
  process.env.COQTAINER_REGISTRY = 'none';
  const engine = await connectEngine();
  await ensureImage(engine, renderRecipe(chooseToolchain([], '8.20').toolchain, []), {
    log: new LogFile(statePath('logs', 'test-image.log')),
    onProgress: ({ text }) => console.log(text),
  });

  const before = await findVolumes(engine, OWNER_LABEL, '');
  return async () => {
    for (const volume of await findVolumes(engine, OWNER_LABEL, '')) {
      if (!before.includes(volume)) await removeVolumeIfIdle(engine, volume);
    }
  };
}
