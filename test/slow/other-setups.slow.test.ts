/** What `make test` has no time for. */
import { describe } from 'vitest';

import { checkInputs } from '../extract/check-inputs.js';
import { checkPremises } from '../extract/check-premises.js';
import { checkReplay } from '../extract/check-replay.js';
import { checkTerms } from '../extract/check-terms.js';
import { NEWEST, OLDEST, SETUPS } from '../support/setups.js';

for (const setup of SETUPS.filter((each) => !NEWEST.includes(each))) {
  describe(`inputs, ${setup.title}`, () => checkInputs(setup));
  describe(`replay, ${setup.title}`, () => checkReplay(setup));
}

describe('premises, Coq 8.12', () => checkPremises(SETUPS[0]));
describe(`terms, ${OLDEST.title}`, () => checkTerms(OLDEST));
