import { imageBuild } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { imageFrom } from './images.js';

/** Each way in which a file can be read here, and what its rows then have. */
export const SETUPS = [
  { coq: '8.12', backend: 'recorder', hasProbe: true },
  { coq: '8.16', backend: 'recorder', hasProbe: true },
  { coq: '8.20', backend: 'recorder', hasProbe: true },
  { coq: '9.2', backend: 'recorder', hasProbe: true },
  { coq: '8.20', backend: 'sertop', hasProbe: true },
  { coq: '8.20', backend: 'sertop', hasProbe: false },
  { coq: '8.12', backend: 'coqidetop', hasProbe: true },
  { coq: '8.16', backend: 'coqidetop', hasProbe: true },
  { coq: '9.2', backend: 'coqidetop', hasProbe: true },
  { coq: '9.2', backend: 'coqidetop', hasProbe: false },
].map(describeSetup);

/** The newest Coq of each backend. */
export const NEWEST = SETUPS.filter(
  ({ coq, hasProbe }) => hasProbe && ['8.20', '9.2'].includes(coq),
);
/** `make test-slow` checks the terms of the others. */
export const TERMS_IN_CI = SETUPS.filter(
  (setup) => NEWEST.includes(setup) || setup.backend === 'recorder',
);

export function describeSetup({ coq, backend, hasProbe, from, hasSerapi = coq === '8.20' }) {
  const [major, minor] = coq.split('.').map(Number);
  const isRocq = major >= 9;
  let options;
  return {
    title: `Coq ${coq} on ${backend}${hasProbe ? '' : ' without the probe'}`,
    coq,
    series: 100 * major + minor,
    backend,
    hasProbe,
    hasSerapi,
    hasTrees: backend !== 'coqidetop',
    hasTerms: hasProbe || backend === 'sertop',
    /** The root of the prelude's names, and of the rest of the standard library. */
    core: isRocq ? 'Corelib' : 'Coq',
    stdlib: isRocq ? 'Stdlib' : 'Coq',
    options: async () =>
      (options ??= {
        coq,
        prover: backend,
        from: from ?? (hasProbe ? undefined : await withoutProbe(coq)),
      }),
  };
}

/** A user's image in which no plugin compiles. */
async function withoutProbe(coq) {
  const { image } = await imageBuild('examples/sorting', { coq });
  const name = `test/without-probe:${coq}`;
  await imageFrom(await connectEngine(), name, `FROM ${image}\nRUN rm /usr/bin/ocamlfind`);
  return name;
}
