import { writeFileSync } from 'node:fs';
import path from 'node:path';

import { generatedFiles } from './generated-files.js';
import { ROOT } from './public-api.js';

for (const [name, text] of Object.entries(await generatedFiles()))
  writeFileSync(path.join(ROOT, name), text);
