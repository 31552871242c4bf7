/** What `make test` has no time for. */
import { describe } from 'vitest';

import { checkInputs } from '../extract/check-inputs.js';
import { checkReplay } from '../extract/check-replay.js';
import { NEWEST, SETUPS, WITH_PROBE } from '../support/setups.js';

for (const setup of SETUPS) {
  if (!WITH_PROBE.includes(setup)) describe(`inputs, ${setup.title}`, () => checkInputs(setup));
  if (!NEWEST.includes(setup)) describe(`replay, ${setup.title}`, () => checkReplay(setup));
}
