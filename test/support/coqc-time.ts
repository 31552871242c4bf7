import pLimit from 'p-limit';

import { connectEngine } from '../../src/engine/engine.js';
import { loadProject } from '../../src/project/project.js';
import { buildProject } from '../../src/trace/built-project.js';
import { planProject } from '../../src/trace/plan.js';
import { freshPath } from './files.js';

/** The spans that `coqc -time` prints for each compiled file: an oracle that owes nothing to sertop. */
export async function spansByCoqc(source, options = {}) {
  await using project = await loadProject(source, options);
  const plan = await planProject(project, options);
  await using built = await buildProject(await connectEngine(), project, plan, {
    logFolder: freshPath(),
  });

  const spansOf = async ({ file, call: { cwd, args, env } }) => {
    const output = await built.sandbox.run({ argv: ['coqc', '-time', '-vok', ...args], cwd, env });
    // Coq counts from after a byte-order mark, and prints again what a `Qed` runs again.
    const shift = (await project.tree.read(file))?.toString().startsWith('\uFEFF') ? 3 : 0;
    const spans = [...output.toString().matchAll(/Chars (\d+) - (\d+) \[/g)];
    return [file, [...new Set(spans.map(([, start, end]) => `${+start + shift}-${+end + shift}`))]];
  };
  const limit = pLimit(built.limits.jobs);
  const compiled = built.files.filter(({ call }) => call?.outcome === 'compiled');
  return Object.fromEntries(await Promise.all(compiled.map((file) => limit(spansOf, file))));
}

/** The same shape, from the `files` and `sentences` tables. */
export function spansByReplay({ files, sentences }) {
  const good = files.filter(({ status }) => status === 'ok');
  const spans = Object.fromEntries(good.map(({ file }) => [file, []]));
  for (const { file, start, end } of sentences) spans[file]?.push(`${start}-${end}`);
  return spans;
}
