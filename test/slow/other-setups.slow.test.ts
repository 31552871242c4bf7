/** What `make test` has no time for. */
import { describe } from 'vitest';

import { checkInputs } from '../extract/check-inputs.js';
import { checkPremises } from '../extract/check-premises.js';
import { checkReplay } from '../extract/check-replay.js';
import { checkTerms } from '../extract/check-terms.js';
import { NEWEST, OLDEST, SETUPS } from '../support/setups.js';

for (const setup of SETUPS) {
  const isNewest = NEWEST.includes(setup);
  if (!isNewest || setup.backend !== 'recorder')
    describe(`inputs, ${setup.title}`, () => checkInputs(setup));
  if (!isNewest) describe(`replay, ${setup.title}`, () => checkReplay(setup));
}

describe('premises, Coq 8.12', () => checkPremises(SETUPS[0]));
describe(`terms, ${OLDEST.title}`, () => checkTerms(OLDEST));
