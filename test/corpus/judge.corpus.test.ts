/** Checks `proved` against coqc and coqchk, for scripts that are not the authors' own text. */
import { expect, test } from 'vitest';

import { extract } from '../../src/index.js';
import { faultsWith } from '../support/coqchk.js';
import { rowsOf } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { judgements } from '../support/judge.js';
import { download, PROJECTS } from './download.js';
import { drawn } from './sample.js';

const NAMES = ['ext-lib', 'ext-lib-new', 'reglang'];
/** For each project and each kind of script. */
const SAMPLE_SIZE = 35;

const SCRIPTS = {
  automatic: () => 'intros; solve [timeout 1 auto | timeout 1 easy | timeout 1 firstorder].',
  'as a model answers': ({ statement, script }) =>
    `Here is a proof.\n\`\`\`coq\n${statement}\n${script}\nCheck Prop.\n\`\`\`\nThat is all.`,
};

test.for(PROJECTS.filter(({ name }) => NAMES.includes(name)))(
  'what is proved in $name compiles in its file, and coqchk accepts it',
  async (project) => {
    const source = await download(project);
    const dataset = process.env.DATASET ?? freshPath('dataset');
    const options = { name: project.name, coq: project.coq, toolchain: 'debian', dataset };
    if (!process.env.DATASET) await extract(source, { ...options, detail: 'text' });
    const all = await rowsOf('proofs', { dataset, project: project.name, with: [] });
    const proofs = all.filter(({ status }) => status === 'qed');

    for (const [kind, scriptFor] of Object.entries(SCRIPTS)) {
      const tried = kind === 'automatic' ? proofs : drawn(proofs, SAMPLE_SIZE);
      const attempts = tried.map((proof) => ({ ...proof, script: scriptFor(proof), id: proof }));
      const judged = await judgements(source, attempts, { ...options, lenient: true });
      const proved = judged.filter(({ verdict }) => verdict === 'proved');
      // A stronger theorem has fewer arguments than later text gives it.
      const fitting = proved.filter(({ unused_variables }) => unused_variables.length === 0);
      const edits = drawn(fitting, SAMPLE_SIZE).map(
        ({ file, script, id: { start, end, statement } }) => ({
          file,
          script,
          start: start + Buffer.byteLength(statement),
          end,
        }),
      );
      const rejected = judged
        .filter(({ verdict }) => verdict === 'rejected')
        .map(({ name, reason }) => `${name}: ${reason}`);
      console.log(project.name, kind, {
        tried: tried.length,
        proved: proved.length,
        fitting: fitting.length,
        checked: edits.length,
        rejected,
      });
      expect(edits.length).toBeGreaterThan(0);
      expect(await faultsWith(edits, source, options)).toEqual({});
    }

    const [{ file, start, end }] = proofs;
    const wrong = [{ file, start, end, script: 'Goal False. exact I. Qed.' }];
    expect(Object.keys(await faultsWith(wrong, source, options))).toEqual([file]);
  },
);
