import { describe } from 'vitest';

import { OLDEST, SETUPS } from '../support/setups.js';
import { checkTerms } from './check-terms.js';

for (const setup of SETUPS.filter((each) => each !== OLDEST))
  describe(setup.title, () => checkTerms(setup));
