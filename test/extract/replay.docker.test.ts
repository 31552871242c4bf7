import { describe } from 'vitest';

import { SETUPS } from '../support/setups.js';
import { checkReplay } from './check-replay.js';

for (const setup of SETUPS) describe(setup.title, () => checkReplay(setup));
