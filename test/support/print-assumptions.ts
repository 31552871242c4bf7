import { expect } from 'vitest';

import { groupBy } from '../../src/collections/group.js';
import { mapLimited } from '../../src/collections/map-limited.js';
import { parseCompilerArguments } from '../../src/trace/compiler-arguments.js';
import { buildOf, planOf } from './plans.js';

/** Compares `axioms` with what Coq itself prints. Other files must be able to name each of `proofs`. */
export async function expectAxiomsOfCoq(proofs, source, options) {
  await using plan = await planOf(source, options);
  await using built = await buildOf(plan);
  const [ours, theirs] = [{}, {}];

  await mapLimited(
    [...groupBy(proofs, ({ file }) => file)],
    built.limits.jobs,
    async ([file, own]) => {
      const { library, call } = built.files.find((each) => each.file === file);
      const flags = parseCompilerArguments(call.args)
        .options.filter(({ flag }) => /^-[QRI]$/.test(flag))
        .flatMap(({ flag, values }) => [flag, ...values]);
      const queries = own.map(
        ({ name }) => `Goal True. idtac "NEXT". Abort. Print Assumptions ${name}.`,
      );
      const script = 'folder=$(mktemp -d) && cat >"$folder/Ask.v" && coqc "$@" "$folder/Ask.v"';
      const output = await built.sandbox.run(
        { argv: ['sh', '-c', script, 'sh', ...flags], cwd: call.cwd, env: call.env },
        [`Require ${library}.\nSet Printing Width 1000000.\n${queries.join('\n')}\n`],
      );

      const answers = output.toString().split('NEXT\n').slice(1);
      for (const [i, { name, axioms }] of own.entries()) {
        // Coq prints the shortest name that works, which is the end of the full one.
        const printed = [...answers[i].matchAll(/^(\S+) (?::|is assumed|relies on)/gm)].map(
          ([, short]) => short,
        );
        const inFull = printed.map(
          (short) => axioms?.find((each) => `.${each}`.endsWith(`.${short}`)) ?? short,
        );
        ours[name] = axioms;
        theirs[name] = [...new Set(inFull)].sort();
      }
    },
  );
  expect(ours).toEqual(theirs);
}
