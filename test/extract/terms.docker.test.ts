import { describe } from 'vitest';

import { SETUPS } from '../support/setups.js';
import { checkTerms } from './check-terms.js';

for (const setup of SETUPS) describe(setup.title, () => checkTerms(setup));
