import { describe } from 'vitest';

import { WITH_PROBE } from '../support/setups.js';
import { checkInputs } from './check-inputs.js';

for (const setup of WITH_PROBE) describe(setup.title, () => checkInputs(setup));
