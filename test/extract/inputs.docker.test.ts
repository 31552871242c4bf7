import { describe } from 'vitest';

import { NEWEST } from '../support/setups.js';
import { checkInputs } from './check-inputs.js';

for (const setup of NEWEST.filter(({ backend }) => backend === 'recorder'))
  describe(setup.title, () => checkInputs(setup));
