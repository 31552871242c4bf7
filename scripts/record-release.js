// Records what a release offers, for test/package/released-api.test.ts.
// Usage, at the release's commit and after `make build`: node scripts/record-release.js NAME
import { writeFileSync } from 'node:fs';
import path from 'node:path';

import { publicApi, ROOT } from './public-api.js';

const file = path.join(ROOT, 'test', 'fixtures', 'releases', `${process.argv[2]}.txt`);
writeFileSync(file, `${(await publicApi()).join('\n')}\n`);
