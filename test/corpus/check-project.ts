import { beforeAll, describe, expect, test } from 'vitest';

import { kindOfText } from '../../src/coq/kinds.js';
import { check, extract, readRows } from '../../src/index.js';
import { expectSpansOfCoqc } from '../support/coqc-time.js';
import { hashOfExports } from '../support/exports.js';
import { rowsOf, termsIn } from '../support/extraction.js';
import { freshPath } from '../support/files.js';
import { expectSameRows } from '../support/same-rows.js';
import { download } from './download.js';
import { expectFilesOf } from './expected.js';

/** Of the small projects. The others have one proof between them. */
const WITH_MOST_PROOFS = 'aac-tactics';

export function checkProject(project, { isThorough }) {
  describe(project.name, () => {
    const dataset = freshPath('dataset');
    const options = { coq: project.coq, dataset };
    let tarball, result;

    beforeAll(async () => {
      tarball = await download(project);
      result = await extract(tarball, options);
      console.log(
        `${project.name}: ${result.replayed} files, ${result.sentences} sentences, ${result.proofs} proofs`,
      );
    }, 3_600_000);

    test('has every expected file, with its number of sentences and no warning', async () => {
      await expectFilesOf(project, { dataset });
      expect(result).toMatchObject({ status: 'ok', error: null, backend: 'recorder' });
    });

    test('has the spans that coqc -time prints', async () => {
      const files = await rowsOf('files', { dataset });
      const sentences = await rowsOf('sentences', { dataset });
      await expectSpansOfCoqc({ files, sentences }, tarball, { ...options, skipsProofs: true });
    });

    test('has goals and their terms around every step, and all there is on each sentence', async () => {
      const lacking = [];
      for await (const step of readRows('steps', { dataset, with: ['terms'] })) {
        if (!step.before || !step.after || termsIn([step]).includes(null))
          lacking.push(`goals at ${step.file}:${step.line}`);
      }
      for await (const row of readRows('sentences', { dataset, with: ['ast'] })) {
        if (!row.ast || !row.kind || !row.references)
          lacking.push(`tree at ${row.file}:${row.line}`);
      }
      expect(lacking).toEqual([]);
    });

    test('has the kinds that its text alone suggests', async () => {
      const sentences = await rowsOf('sentences', { dataset });
      const misread = sentences.filter(({ text, kind }) => kindOfText(text) !== kind);
      expect(misread.map(({ text, kind }) => `${kind} ${text}`)).toEqual([]);
    });

    if (isThorough && project.judged) {
      test('proves every qed proof with its own script', async () => {
        const proofs = (await rowsOf('proofs', { dataset })).filter(
          ({ status }) => status === 'qed',
        );
        const verdicts = [];
        for await (const { name, verdict, reason } of check(tarball, proofs, options))
          verdicts.push(verdict === 'proved' ? name : reason);
        expect(proofs.length).toBeGreaterThan(100);
        expect(verdicts).toEqual(proofs.map(({ name }) => name));
      });
    }

    const provers = project.coq === '8.20' ? ['sertop'] : ['coqidetop'];
    if (isThorough && project.small) provers.push('coqidetop');
    if (isThorough || project.name === WITH_MOST_PROOFS) {
      test.each(provers)('has the same rows when it is replayed on %s', async (prover) => {
        const other = freshPath('dataset');
        const run = await extract(tarball, { ...options, dataset: other, prover });
        expect([run.backend, run.notes]).toEqual([prover, result.notes]);
        await expectSameRows(other, dataset, { withTrees: prover === 'sertop' });
      });
    }

    test('replays nothing a second time, and exports the same bytes', async () => {
      const first = await hashOfExports({ dataset });
      expect(await extract(tarball, options)).toMatchObject({
        replayed: 0,
        reused: result.replayed,
      });
      expect(await hashOfExports({ dataset })).toBe(first);
    });
  });
}
