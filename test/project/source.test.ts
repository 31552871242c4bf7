import { createReadStream, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';

import { execa } from 'execa';
import tar from 'tar-stream';
import { describe, expect, test } from 'vitest';

import { loadProject } from '../../src/project/project.js';
import { SourceTree } from '../../src/project/tree.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { serve } from '../support/loopback.js';

const FILES = { 'A.v': 'Check 0.', 'sub dir/γ.v': '', configure: '#!/bin/sh' };

async function summarize(source, options) {
  await using project = await loadProject(source, options);
  const { name, commit, tree } = project;
  return {
    name,
    commit,
    paths: tree.paths,
    digest: tree.digest(),
    text: await tree.readText('A.v'),
  };
}

async function tarballOf(
  folder,
  name,
  members = [path.basename(folder)],
  from = path.dirname(folder),
) {
  const tarball = freshPath(name);
  await execa`tar --create --auto-compress --file ${tarball} -C ${from} ${members}`;
  return tarball;
}

describe('a folder', () => {
  test('is taken without what earlier builds and runs have left', async () => {
    const leftovers = {
      'A.vo': '',
      'A.glob': '',
      '.A.aux': '',
      '.Makefile.d': '',
      '_build/default/A.v': '',
    };
    const dataset = { 'out/coqtainer-dataset.json': '', 'out/runs/r.json': '' };
    const { paths } = await summarize(writeFiles({ ...FILES, ...leftovers, ...dataset }));
    expect(paths).toEqual(['A.v', 'configure', 'sub dir/γ.v']);
  });

  test('loses nothing in silence to a dataset, a link or a name that is not UTF-8', async () => {
    const folder = writeFiles({ 'dataset/coqtainer-dataset.json': '', 'dataset/B.v': '' });
    symlinkSync('../shared', path.join(folder, 'lib'));
    writeFileSync(Buffer.from(`${folder}/r\xe9sum\xe9.v`, 'latin1'), '');
    await using project = await loadProject(folder);
    expect(project.tree.coqFiles).toEqual(['dataset/B.v']);
    expect(project.tree.omissions).toEqual([
      'lib is a link out of the project, and is not followed.',
      'résumé.v is left out, because its name is not UTF-8.',
    ]);
    expect(new SourceTree([], ['a/é.v', 'b/é.v']).under('a').omissions).toMatchObject([
      /^é\.v is left/,
    ]);
  });

  test("reads a commit's name as the folder's own repository does", async () => {
    const { url, id } = repository({ 'A.v': 'pushed' });
    const clone = writeFiles({});
    git(clone, 'clone', '--quiet', url, '.');
    commit(clone, { 'A.v': 'not pushed' });
    expect((await summarize(clone, { commit: 'origin/main' })).commit.id).toBe(id);
  });

  test('brings in no host file through a link', async () => {
    const outside = writeFiles({ secret: 'hidden' });
    const folder = writeFiles({ 'B.v': 'inside' });
    symlinkSync(path.join(outside, 'secret'), path.join(folder, 'A.v'));
    symlinkSync('B.v', path.join(folder, 'C.v'));
    await using project = await loadProject(folder);
    expect(await project.tree.read('A.v')).toBeUndefined();
    expect(await project.tree.readText('C.v')).toBe('inside');
  });

  test('has a commit only while it is exactly that commit', async () => {
    const { folder, id } = repository({ ...FILES, '.gitignore': '*.log\nNew.v' }, 'First\n\nWhy.');
    writeFiles({ 'make.log': '', 'A.vo': '' }, folder);
    const before = readFiles(folder);
    expect((await summarize(folder)).commit).toEqual({
      id,
      date: '2020-01-01',
      time: '2020-01-01T00:00:00Z',
      parents: [],
      message: 'First\n\nWhy.',
    });
    expect(readFiles(folder)).toEqual(before);

    for (const change of [{ 'A.v': 'Check 1.' }, { 'New.v': '' }, { Makefile: '' }]) {
      writeFiles(change, folder);
      expect((await summarize(folder)).commit).toBeNull();
      git(folder, 'checkout', '.');
      git(folder, 'clean', '-fx');
    }
  });

  test('gives an earlier commit on request, also of a subfolder', async () => {
    const { folder, id } = repository({ 'coq/A.v': 'old' });
    commit(folder, { 'coq/A.v': 'new' });
    expect(await summarize(path.join(folder, 'coq'), { commit: 'HEAD~' })).toMatchObject({
      commit: { id },
      text: 'old',
    });
  });
});

describe('a tarball', () => {
  test.each(['tar', 'tar.gz', 'tar.bz2', 'tar.xz', 'tar.zst'])(
    'as .%s equals its folder',
    async (suffix) => {
      const folder = writeFiles(FILES);
      expect(await summarize(await tarballOf(folder, `project.${suffix}`))).toEqual(
        await summarize(folder),
      );
    },
  );

  test('needs no top folder', async () => {
    const folder = writeFiles(FILES);
    expect(await summarize(await tarballOf(folder, 'project.tgz', ['.'], folder))).toEqual(
      await summarize(folder),
    );
  });

  test('is downloaded from a URL', async () => {
    const folder = writeFiles(FILES);
    const tarball = await tarballOf(folder, 'project.tar.gz');
    const host = await serve((_, response) => createReadStream(tarball).pipe(response));
    expect(await summarize(`http://${host}/project.tar.gz?token=x`)).toEqual(
      await summarize(folder),
    );
  });

  test('that is none is named by its URL', async () => {
    const host = await serve((_, response) => response.end('<html>'.repeat(99)));
    await expect(summarize(`http://${host}/p.tgz`)).rejects.toThrow(`${host}/p.tgz cannot be read`);
  });

  test.each(['tar.gz', 'tar.bz2'])('is refused if a .%s is cut short', async (suffix) => {
    const tarball = await tarballOf(writeFiles(FILES), `p.${suffix}`);
    writeFileSync(tarball, readFileSync(tarball).subarray(0, 90));
    await expect(summarize(tarball)).rejects.toThrow('cannot be read as a tarball');
  });

  test.each(['../A.v', '/tmp/A.v'])('is refused if it has the member %s', async (name) => {
    const pack = tar.pack();
    pack.entry({ name }, '');
    pack.finalize();
    const folder = writeFiles({ 'p.tar': await buffer(pack) });
    await expect(summarize(path.join(folder, 'p.tar'))).rejects.toThrow(
      'leads outside the archive',
    );
  });
});

describe('a Git URL', () => {
  test('gives its head, or the commit, branch or tag asked for', async () => {
    const { folder, url, id: first } = repository({ 'A.v': 'one' });
    git(folder, 'tag', '-a', 'v1', '-m', 'v1');
    git(folder, 'branch', 'old');
    const second = commit(folder, { 'A.v': 'two' });
    writeFiles({ 'A.v': 'uncommitted' }, folder);

    expect(await summarize(url)).toMatchObject({
      name: 'repo',
      commit: { id: second },
      text: 'two',
    });
    for (const revision of [first.slice(0, 8), 'v1', 'old']) {
      expect(await summarize(url, { commit: revision })).toMatchObject({
        commit: { id: first },
        text: 'one',
      });
    }
  });

  test('brings its submodules, at their pinned commits', async () => {
    const library = repository({ 'A.v': 'pinned' });
    const { folder, url } = repository({ 'Main.v': '' });
    git(folder, 'submodule', 'add', library.url, 'vendor');
    const id = commit(folder, {});
    commit(library.folder, { 'A.v': 'moved on' });

    await using project = await loadProject(url);
    expect(await project.tree.readText('vendor/A.v')).toBe('pinned');
    expect((await summarize(folder)).commit.id).toBe(id);
  });

  test.each(['0123abc', 'no-such-branch', '--upload-pack=x'])(
    'refuses the unknown commit %s',
    async (revision) => {
      const { url } = repository(FILES);
      await expect(summarize(url, { commit: revision })).rejects.toMatchObject({
        code: 'unknown-commit',
      });
    },
  );

  test('that cannot be cloned is named without its token', async () => {
    const host = await serve((_, response) => response.writeHead(404).end());
    const { code, message } = await summarize(`http://user:s3cret@${host}/p.git`).catch(
      (error) => error,
    );
    expect(code).toBe('bad-source');
    expect(message).toContain(`http://${host}/p.git`);
    expect(message).not.toContain('s3cret');
  });
});

describe('a zip file', () => {
  /** Python writes what it is told, names that `zip` would refuse included. */
  async function zipOf(members) {
    const file = freshPath('lib.zip');
    const script = `import json, sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w") as archive:
    for name, (text, mode) in json.loads(sys.argv[2]).items():
        info = zipfile.ZipInfo(name)
        info.external_attr = mode << 16
        archive.writestr(info, text, zipfile.ZIP_DEFLATED)`;
    await execa('python3', ['-c', script, file, JSON.stringify(members)]);
    return file;
  }

  test("is the same source as its folder, without its top folder or a Mac's extras", async () => {
    const folder = writeFiles(FILES);
    symlinkSync('A.v', path.join(folder, 'Link.v'));
    const file = await zipOf({
      'lib-main/': ['', 0o40755],
      'lib-main/A.v': [FILES['A.v'], 0o100644],
      'lib-main/sub dir/γ.v': ['', 0],
      'lib-main/configure': [FILES.configure, 0o100755],
      'lib-main/Link.v': ['A.v', 0o120777],
      '__MACOSX/lib-main/._A.v': ['', 0],
    });
    expect(await summarize(file)).toEqual({ ...(await summarize(folder)), name: 'lib' });
  });

  test('is refused if a member leads outside it, or if it is cut short', async () => {
    const refusal = { code: 'bad-source', message: /cannot be read as a zip file/ };
    await expect(summarize(await zipOf({ '../A.v': ['', 0] }))).rejects.toMatchObject(refusal);
    const file = await zipOf({ 'A.v': ['Check 0.', 0] });
    writeFileSync(file, readFileSync(file).subarray(0, 40));
    await expect(summarize(file)).rejects.toMatchObject(refusal);
  });
});

test('a single .v file is a project of that file alone', async () => {
  const file = path.join(writeFiles({ 'A.v': 'Check 0.', 'B.v': '' }), 'A.v');
  expect(await summarize(file)).toMatchObject({ name: 'A', paths: ['A.v'], text: 'Check 0.' });
  expect(await summarize(writeFiles({ 'A.v': '' }, freshPath('lib.v')))).toMatchObject({
    name: 'lib.v',
  });
});
