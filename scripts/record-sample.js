// Writes test/fixtures/sample, a small dataset for the sample rows and for tests that need no Coq.
// Run it after `make build` when the stored records change.
import { rmSync } from 'node:fs';
import path from 'node:path';

import { Dataset } from '../dist/dataset/dataset.js';
import { hashesIn } from '../dist/dataset/stored.js';
import { createScratchFolder } from '../dist/files/scratch-folder.js';
import { extract } from '../dist/index.js';
import { ROOT } from './public-api.js';

const fixtures = path.join(ROOT, 'test', 'fixtures');
const scratch = await createScratchFolder();
const options = { coq: '8.20', toolchain: 'debian', splitTactics: true, dataset: scratch.path };
const result = await extract(path.join(fixtures, 'premises', 'uses'), options);

rmSync(path.join(fixtures, 'sample'), { recursive: true, force: true });
const [from, to] = [
  await Dataset.open(scratch.path),
  await Dataset.openOrCreate(path.join(fixtures, 'sample')),
];
// The libraries are left out, since their sources are not ours.
const { run, files } = await from.findRun(result);
for (const hash of hashesIn(files)) await to.objects.takeFrom(from.objects, hash);
await to.saveRun({ run, files });
await scratch[Symbol.asyncDispose]();
