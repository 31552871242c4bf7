/** Each way in which an editor or an archiver can leave a project gives the rows of the clean one. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import { beforeAll, expect, test } from 'vitest';

import { parseAttempts, readMineConfig } from '../../src/index.js';
import { extractAll } from '../support/extraction.js';
import { freshPath, writeFiles } from '../support/files.js';

/** B.v is listed first, so the build succeeds only if coqdep sees its Require. */
const CLEAN = {
  'A.v': '(* café *)\nLemma a : 1 = 1.\nProof. reflexivity. Qed.\n',
  'B.v': 'Require Import Lib.A.\nLemma b : 1 = 1.\nProof. exact a. Qed.\n',
  _CoqProject: '# café\n-Q . Lib\nB.v\nA.v\n',
};
const BUILD = 'coq_makefile -f _CoqProject -o CoqMakefile && make -f CoqMakefile';
const OPAM = { 'lib.opam': `# café\nopam-version: "2.0"\nbuild: ["sh" "-c" "${BUILD}"]\n` };
const MAKEFILE = { Makefile: `all:\n\t${BUILD}\n` };

const SAVINGS = {
  'a byte-order mark and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'Latin-1 and no final newline': (text) => Buffer.from(text.trimEnd(), 'latin1'),
};
const savedAs = (save, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)]));
const inFolder = (folder) =>
  Object.fromEntries(Object.entries(CLEAN).map(([name, text]) => [`${folder}/${name}`, text]));

/** All but offsets and folders, which are rightly of the files as saved. */
async function meaningOf(source, options) {
  const { result, sentences, steps, comments } = await extractAll(source, options);
  const placeless = ({ project, file, start, end, ast, mentions, ...row }) => ({
    ...row,
    mentions: mentions?.map(({ written }) => written),
    file: path.basename(file),
  });
  return { status: result.status, rows: [...sentences, ...steps, ...comments].map(placeless) };
}

let clean;
beforeAll(async () => {
  clean = await meaningOf(writeFiles(CLEAN));
  expect(clean).toMatchObject({ status: 'ok', rows: { length: 14 } });
});

test.each(Object.entries(SAVINGS))(
  'sources, _CoqProject and opam file with %s',
  async (_, save) => {
    expect(await meaningOf(writeFiles(savedAs(save, { ...CLEAN, ...OPAM })))).toEqual(clean);
  },
);

test("a _CoqProject that Windows has saved, under the project's own Makefile", async () => {
  const files = { ...savedAs(SAVINGS['a byte-order mark and CRLF'], CLEAN), ...MAKEFILE };
  expect(await meaningOf(writeFiles(files))).toEqual(clean);
});

test('a subfolder with spaces and Unicode, in a path with more, from a tarball without a top folder', async () => {
  const folder = writeFiles({ ...inFolder('mes preuves ∀'), README: '' });
  const tarball = freshPath('été 证明.tar');
  await execa`tar -cf ${tarball} -C ${folder} .`;
  expect(await meaningOf(tarball, { dataset: freshPath('données à moi') })).toEqual(clean);
});

test('a file that is generated, and one that is compiled twice', async () => {
  const source = writeFiles({ 'A.v': CLEAN['A.v'], 'B.v.in': CLEAN['B.v'] });
  const build = 'cp B.v.in B.v; coqc A.v; coqc -Q . Lib A.v; coqc -Q . Lib B.v';
  expect(await meaningOf(source, { build })).toEqual(clean);
});

test('UTF-16 costs its file, with the cause', async () => {
  const utf16 = Buffer.from(`\ufeff${CLEAN['B.v']}`, 'utf16le');
  const { statuses, file } = await extractAll(writeFiles({ ...CLEAN, 'B.v': utf16 }));
  expect(statuses).toEqual({ 'A.v': 'ok', 'B.v': 'failed' });
  expect(file('B.v').error.message).toContain('UTF-16');
});

test.each(Object.entries(SAVINGS))('a config and attempts with %s', async (_, save) => {
  const config = freshPath('mine.json');
  const read = async (bytes) => (writeFileSync(config, bytes), readMineConfig(config));
  const settings = '{\n  "files": ["café/*.v"]\n}\n';
  expect(await read(save(settings))).toEqual(await read(settings));

  const attempts = '{"file": "A.v", "name": "a", "script": "(* café *) auto."}\n'.repeat(2);
  expect(parseAttempts(save(attempts))).toEqual(parseAttempts(Buffer.from(attempts)));
});
