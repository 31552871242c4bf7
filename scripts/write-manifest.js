// Lists the commands for oclif, which would otherwise load every one of them at each start.
import { writeFileSync } from 'node:fs';
import path from 'node:path';

import { Plugin, settings } from '@oclif/core';

const root = path.join(import.meta.dirname, '..');
settings.enableAutoTranspile = false;
const plugin = new Plugin({ root, ignoreManifest: true, errorOnManifestCreate: true });
await plugin.load();
writeFileSync(path.join(root, 'oclif.manifest.json'), JSON.stringify(plugin.manifest));
