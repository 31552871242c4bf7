import { describe } from 'vitest';

import { TERMS_IN_CI } from '../support/setups.js';
import { checkTerms } from './check-terms.js';

for (const setup of TERMS_IN_CI) describe(setup.title, () => checkTerms(setup));
