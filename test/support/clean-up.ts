import { afterAll } from 'vitest';

import { removeFreshPaths } from './files.js';

// Here, since a setup file runs for every test file, and files.ts only once in each worker.
afterAll(removeFreshPaths);
