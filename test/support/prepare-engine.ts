import { imageBuild } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';

/** Builds the common toolchains once for all workers, and afterwards removes the volumes that they made. */
export default async function prepareEngine() {
  process.env.COQTAINER_REGISTRY = 'none';
  const engine = await connectEngine();
  const onProgress = ({ text }) => console.log(text);
  await Promise.all(
    ['8.20', '9.2', '8.16', '8.12'].map((coq) =>
      imageBuild('examples/sorting', { coq, onProgress }),
    ),
  );

  const before = await engine.trees.find({});
  return async () => {
    for (const volume of await engine.trees.find({})) {
      if (!before.includes(volume)) await engine.trees.removeIfIdle(volume);
    }
  };
}
