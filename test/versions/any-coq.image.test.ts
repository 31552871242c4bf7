/** Everything that depends on the version of Coq, on each backend of the image that IMAGE names. */
import { describe } from 'vitest';

import { findInstallation } from '../../src/coq/installation.js';
import { seriesOf } from '../../src/image/toolchains.js';
import { imageBuild } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { checkInputs } from '../extract/check-inputs.js';
import { checkLikeCoqc } from '../extract/check-like-coqc.js';
import { checkPremises } from '../extract/check-premises.js';
import { checkReplay } from '../extract/check-replay.js';
import { checkTerms } from '../extract/check-terms.js';
import { fixture } from '../support/files.js';
import { describeSetup } from '../support/setups.js';
import { checkLive } from './check-live.js';

const from = process.env.IMAGE;
if (!from) throw new Error('Name an image, as in `make test-image IMAGE=coqorg/coq:8.15`.');

const { image, contents } = await imageBuild(fixture('proofs'), { from });
const sandbox = await (await connectEngine()).startSandbox({ image, memory: 2 ** 30 });
const { series, hasSertop } = await findInstallation(sandbox, contents.coq);
await sandbox.close();

// These are expected and not detected, so that a tool that does not compile fails the tests.
const hasProbe = series >= 810;
const backends = [hasProbe ? 'recorder' : [], hasSertop ? 'sertop' : [], 'coqidetop'].flat();

for (const backend of backends) {
  const coq = seriesOf(contents.coq);
  const setup = describeSetup({ coq, backend, hasProbe, hasSerapi: hasSertop, from });
  describe(setup.title, () => {
    describe('inputs', () => checkInputs(setup));
    describe('replay', () => checkReplay(setup));
    describe('terms', () => checkTerms(setup));
    describe('like coqc', () => checkLikeCoqc(setup));
    // Its inputs need Ltac2.
    if (backend === 'recorder' && series >= 811) describe('premises', () => checkPremises(setup));
    if (backend !== 'recorder') describe('live', () => checkLive(setup));
  });
}
