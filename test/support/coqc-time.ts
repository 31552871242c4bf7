import pLimit from 'p-limit';
import { expect } from 'vitest';

import { installationOf } from '../../src/coq/installation.js';
import { compareVersions } from '../../src/project/opam/version.js';
import { buildOf, planOf } from './plans.js';

/** Older versions time no sentence that their document manager carries out by itself. */
function isUntimed({ coq, kind }) {
  const isBefore = (series) => compareVersions(coq, series) < 0;
  if (isBefore('8.10')) return false;
  if (kind === 'VernacAbort') return isBefore('8.16');
  return isBefore('8.18') && /^Vernac(AbortAll|Undo|Restart)/.test(kind);
}

/**
 * From 8.18, coqc also times the sentences that it only parses. The limit on a file's size keeps it
 * from writing the .vos, which other files would then load.
 */
const WITHOUT_PROOFS = ['sh', '-c', 'ulimit -f 0; exec coqc -time -vos "$@"', 'sh'];

/** The spans that `coqc -time` prints for each compiled file: an oracle that owes nothing to sertop. */
async function spansByCoqc(source, { skipsProofs = false, ...options } = {}) {
  await using plan = await planOf(source, options);
  await using built = await buildOf(plan);

  const { series } = await installationOf(built);
  const vok = series >= 811 ? ['-vok'] : [];

  const spansOf = async ({ file, call: { cwd, args, env } }) => {
    const output =
      skipsProofs && series >= 818
        ? (await built.sandbox.attempt({ argv: [...WITHOUT_PROOFS, ...args], cwd, env })).stdout
        : await built.sandbox.run({ argv: ['coqc', '-time', ...vok, ...args], cwd, env });
    // Coq counts from after a byte-order mark, and prints again what a `Qed` runs again.
    const shift = (await plan.project.tree.read(file))?.toString().startsWith('\uFEFF') ? 3 : 0;
    const spans = [...output.toString().matchAll(/Chars (\d+) - (\d+) \[/g)];
    return [file, [...new Set(spans.map(([, start, end]) => `${+start + shift}-${+end + shift}`))]];
  };
  const limit = pLimit(built.limits.jobs);
  const compiled = built.files.filter(({ call }) => call?.outcome === 'compiled');
  return Object.fromEntries(await Promise.all(compiled.map((file) => limit(spansOf, file))));
}

/** Compares the `files` and `sentences` tables with it. */
export async function expectSpansOfCoqc({ files, sentences }, source, options) {
  const good = files.filter(({ status }) => status === 'ok');
  const spans = Object.fromEntries(good.map(({ file }) => [file, []]));
  for (const { file, start, end } of sentences.filter((each) => !isUntimed(each)))
    spans[file]?.push(`${start}-${end}`);
  expect(spans).toEqual(await spansByCoqc(source, options));
}
