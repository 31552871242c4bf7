/** Checks real projects, whose release tarballs come from the host's own Debian mirror. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { userInfo } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';

import { kindOfText } from '../../src/coq/kinds.js';
import { readHostApt } from '../../src/image/host-apt.js';
import { extract, jsonLines, readRows, TABLES } from '../../src/index.js';
import { statePath } from '../../src/locations.js';
import { expectSpansOfCoqc } from '../support/coqc-time.js';
import { rowsOf, termsIn } from '../support/extraction.js';
import { freshPath } from '../support/files.js';

const here = (name) => readFileSync(path.join(import.meta.dirname, name), 'utf8');

export const PROJECTS = JSON.parse(here('projects.json'));

export function checkProject(project) {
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
      const lines = here(`expected/${project.name}.tsv`).trim().split('\n').slice(1);
      const expected = lines
        .map((line) => line.split('\t'))
        .map(([file, count]) => ({ file, status: 'ok', sentences: Number(count), warnings: [] }));
      const files = await rowsOf('files', { dataset });
      expect(expected.map(({ file }) => files.find((row) => row.file === file))).toMatchObject(
        expected,
      );
      expect(result).toMatchObject({ status: 'ok', error: null });
    });

    test('has the spans that coqc -time prints', async () => {
      const files = await rowsOf('files', { dataset });
      const sentences = await rowsOf('sentences', { dataset });
      await expectSpansOfCoqc({ files, sentences }, tarball, options);
    });

    test('has goals and their terms around every step, and all there is on each sentence', async () => {
      const lacking = [];
      for await (const step of readRows('steps', { dataset, with: ['terms'] })) {
        if (!step.before || !step.after || termsIn([step]).includes(null))
          lacking.push(`goals at ${step.file}:${step.line}`);
      }
      for await (const row of readRows('sentences', { dataset, with: ['ast'] })) {
        if ((!row.ast && result.backend === 'sertop') || !row.kind || !row.references)
          lacking.push(`tree at ${row.file}:${row.line}`);
      }
      expect(lacking).toEqual([]);
    });

    test('has the kinds that its text alone suggests', async () => {
      const sentences = await rowsOf('sentences', { dataset });
      const misread = sentences.filter(({ text, kind }) => kindOfText(text) !== kind);
      expect(misread.map(({ text, kind }) => `${kind} ${text}`)).toEqual([]);
    });

    if (project.small) {
      test('has the same rows on coqidetop', async () => {
        const other = freshPath('dataset');
        const run = await extract(tarball, { ...options, dataset: other, prover: 'coqidetop' });
        expect([result.backend, run.backend, run.notes]).toEqual([
          'sertop',
          'coqidetop',
          result.notes,
        ]);
        for (const table of ['sentences', 'comments', 'proofs', 'steps']) {
          const rowsIn = (folder) => rowsOf(table, { dataset: folder, with: ['terms'] });
          expect(await rowsIn(other)).toEqual(await rowsIn(dataset));
        }
      });
    }

    test('replays nothing a second time, and exports the same bytes', async () => {
      const first = await hashOfExports(dataset);
      expect(await extract(tarball, options)).toMatchObject({
        replayed: 0,
        reused: result.replayed,
      });
      expect(await hashOfExports(dataset)).toBe(first);
    });
  });
}

async function hashOfExports(dataset) {
  const hash = createHash('sha256');
  for (const table of TABLES) {
    for await (const lines of jsonLines(table, { dataset, with: ['ast', 'polish'] }))
      hash.update(lines);
  }
  return hash.digest('hex');
}

async function download(project) {
  const tarball = statePath('corpus', path.basename(project.path));
  if (existsSync(tarball)) return tarball;
  const { mirror } = await readHostApt();
  if (!mirror)
    throw new Error('This host uses no Debian mirror. Name one in COQTAINER_APT_MIRROR.');

  mkdirSync(path.dirname(tarball), { recursive: true });
  const url = `${mirror.replace(/\/$/, '')}/${project.path}`;
  const asOurselves = `APT::Sandbox::User=${userInfo().username}`;
  await execa`/usr/lib/apt/apt-helper -o ${asOurselves} download-file ${url} ${tarball}.part SHA256:${project.sha256}`;
  renameSync(`${tarball}.part`, tarball);
  return tarball;
}
