import { describe } from 'vitest';

import { NEWEST } from '../support/setups.js';
import { checkReplay } from './check-replay.js';

for (const setup of NEWEST) describe(setup.title, () => checkReplay(setup));
