import { describe } from 'vitest';

import { SETUPS } from '../support/setups.js';
import { checkPremises } from './check-premises.js';

for (const setup of SETUPS.filter(({ backend, series }) => backend === 'recorder' && series >= 816))
  describe(setup.title, () => checkPremises(setup));
