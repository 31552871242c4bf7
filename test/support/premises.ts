import { groupBy } from '../../src/collections/group.js';
import { readRows } from '../../src/index.js';
import { collect } from './sample-dataset.js';

/** The premises, uses and mentions of one run that are the name of no declaration. */
export async function unjoinedNames(query) {
  const declared = new Set(
    (await collect(readRows('declarations', query))).map(({ name }) => name),
  );
  const named = new Set();
  for await (const { premises, uses } of readRows('proofs', query))
    for (const name of [...premises, ...(uses ?? [])]) named.add(name);
  return { named: named.size, unjoined: [...named].filter((name) => !declared.has(name)) };
}

/** Attempts for `check`, each with a proof's script put together again from its substeps. */
export function rebuiltAttempts(proofs, substeps) {
  const byFile = groupBy(substeps, ({ file }) => file);
  return proofs.map(({ file, name, start, end, status }) => {
    const own = (byFile.get(file) ?? []).filter(
      (row) => row.proof === name && start <= row.start && row.start < end,
    );
    const sentences = own.map(({ selector, tactic }) =>
      selector === null ? tactic : `${selector}: ${tactic}`,
    );
    return {
      file,
      name,
      start,
      script: [...sentences, status === 'qed' ? 'Qed.' : 'Defined.'].join('\n'),
    };
  });
}
