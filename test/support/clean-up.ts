import { afterAll } from 'vitest';

import { closeBrowser } from './browser.js';
import { removeFreshPaths } from './files.js';

// Here, since a setup file runs for every test file, and these modules only once in each worker.
afterAll(removeFreshPaths);
afterAll(closeBrowser);
