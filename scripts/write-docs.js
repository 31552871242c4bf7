import { writeFileSync } from 'node:fs';
import path from 'node:path';

import { generatedFiles, ROOT } from './generated-files.js';

for (const [name, text] of Object.entries(await generatedFiles()))
  writeFileSync(path.join(ROOT, name), text);
