import { describe } from 'vitest';

import { SETUPS } from '../support/setups.js';
import { checkInputs } from './check-inputs.js';

for (const setup of SETUPS) describe(setup.title, () => checkInputs(setup));
