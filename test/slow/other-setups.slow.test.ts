/** What `make test` has no time for. */
import { describe } from 'vitest';

import { checkInputs } from '../extract/check-inputs.js';
import { checkPremises } from '../extract/check-premises.js';
import { checkReplay } from '../extract/check-replay.js';
import { checkTerms } from '../extract/check-terms.js';
import { NEWEST, SETUPS, TERMS_IN_CI } from '../support/setups.js';

for (const setup of SETUPS) {
  const isNewest = NEWEST.includes(setup);
  if (!isNewest || setup.backend !== 'recorder')
    describe(`inputs, ${setup.title}`, () => checkInputs(setup));
  if (!isNewest) describe(`replay, ${setup.title}`, () => checkReplay(setup));
  if (!isNewest && setup.backend === 'recorder')
    describe(`premises, ${setup.title}`, () => checkPremises(setup));
  if (!TERMS_IN_CI.includes(setup)) describe(`terms, ${setup.title}`, () => checkTerms(setup));
}
