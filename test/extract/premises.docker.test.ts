import { describe } from 'vitest';

import { NEWEST } from '../support/setups.js';
import { checkPremises } from './check-premises.js';

for (const setup of NEWEST.filter(({ backend }) => backend === 'recorder'))
  describe(setup.title, () => checkPremises(setup));
