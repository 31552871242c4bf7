import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';

import { afterEach, describe, expect, test, vi } from 'vitest';

import { imageSave } from '../../src/index.js';
import { loadProject } from '../../src/project/project.js';
import { packArchive, textMember } from '../../src/runtime/transfer.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { serve } from '../support/loopback.js';

const GOOD = { 'A.v': 'Check 0.\n' };

async function filesOf(source, options) {
  await using project = await loadProject(source, options, options);
  const { tree } = project;
  return Object.fromEntries(
    await Promise.all(tree.paths.map(async (at) => [at, (await tree.read(at))?.toString()])),
  );
}

async function tarball(members) {
  const file = freshPath('project.tar.gz');
  writeFileSync(file, gzipSync(await buffer(packArchive(members))));
  return file;
}

afterEach(() => void vi.unstubAllEnvs());

test('a tarball neither writes nor reads through its links', async () => {
  const outside = writeFiles({ 'Secret.v': 'secret' });
  const file = await tarball([
    { type: 'symlink', path: 'out', target: outside },
    { type: 'symlink', path: 'Link.v', target: `${outside}/Secret.v` },
    textMember('out/Planted.v', ''),
  ]);
  expect(await filesOf(file)).toEqual({ out: undefined, 'Link.v': undefined, 'out/Planted.v': '' });
  expect(readdirSync(outside)).toEqual(['Secret.v']);
});

describe('nothing of a repository runs on the host', () => {
  const trap = () => {
    const marker = freshPath('marker');
    return { command: `touch ${marker}`, hasSprung: () => existsSync(marker) };
  };

  test("not a hook that it holds where the user's settings look for them", async () => {
    const { command, hasSprung } = trap();
    const { url } = repository({ ...GOOD, 'hooks/post-checkout': `#!/bin/sh\n${command}` });
    const config = '[core]\nhooksPath = hooks\n';
    vi.stubEnv('GIT_CONFIG_GLOBAL', path.join(writeFiles({ config }), 'config'));
    expect(await filesOf(url)).toMatchObject(GOOD);
    expect(hasSprung()).toBe(false);
  });

  test('not its file monitor', async () => {
    const { command, hasSprung } = trap();
    const { folder, id } = repository(GOOD);
    git(folder, 'config', 'core.fsmonitor', command);
    expect(await filesOf(folder)).toEqual(GOOD);
    expect(await filesOf(folder, { commit: id })).toEqual(GOOD);
    expect(hasSprung()).toBe(false);
  });

  test('not the command by which it would fetch a missing object', async () => {
    const { command, hasSprung } = trap();
    const { folder, url } = repository(GOOD);
    const tree = git(folder, 'rev-parse', 'HEAD^{tree}');
    const settings = {
      'core.repositoryFormatVersion': '1',
      'extensions.partialClone': 'origin',
      'remote.origin.url': url,
      'remote.origin.uploadPack': `${command}; false`,
    };
    for (const setting of Object.entries(settings)) git(folder, 'config', ...setting);
    rmSync(path.join(folder, '.git/objects', tree.slice(0, 2), tree.slice(2)));
    expect(await filesOf(folder)).toEqual(GOOD);
    await expect(filesOf(folder, { commit: '1'.repeat(40) })).rejects.toThrow();
    expect(hasSprung()).toBe(false);
  });

  test("not a filter of the user's that it or a submodule names, and its bytes stay", async () => {
    const { command, hasSprung } = trap();
    const files = { 'A.v': '(* $Id$ *)\n', '.gitattributes': '*.v filter=trap ident eol=crlf\n' };
    const { folder, url } = repository(files);
    git(folder, 'submodule', '--quiet', 'add', repository(files).url, 'inner');
    commit(folder, {});
    const config = `[filter "trap"]\nsmudge = ${command}\n[clone]\ndefaultRemoteName = upstream\n`;
    vi.stubEnv('GIT_CONFIG_GLOBAL', path.join(writeFiles({ config }), 'config'));
    git(folder, 'branch', 'side');
    expect(await filesOf(url, { commit: 'side' })).toMatchObject({
      'A.v': files['A.v'],
      'inner/A.v': files['A.v'],
    });
    expect(hasSprung()).toBe(false);
  });

  test.each(['^HEAD', '--output=x', 'HEAD; true'])(
    'and %s is only the name of no commit',
    async (commit) => {
      await expect(filesOf(repository(GOOD).url, { commit })).rejects.toMatchObject({
        code: 'unknown-commit',
      });
    },
  );
});

test("a tarball's URL may hold a login, which goes to the server and nowhere else", async () => {
  const content = readFileSync(await tarball([textMember('A.v', '')]));
  const address = await serve(({ headers }, response) =>
    response
      .writeHead(headers.authorization === `Basic ${btoa('me:s3cret')}` ? 200 : 401)
      .end(content),
  );
  const events = [];
  const onProgress = (event) => events.push(event);
  await using project = await loadProject(
    `http://me:s3cret@${address}/a.tgz?k=1:s3cret`,
    {},
    {
      onProgress,
    },
  );
  expect(project.tree.paths).toEqual(['A.v']);
  expect(JSON.stringify([events, project])).not.toContain('s3cret');
});

test("an error that the engine puts at the end of an image's archive is one", async () => {
  const image = { Id: 'sha256:0', Size: 0, Created: '2020-01-01', RootFS: {} };
  const address = await serve(({ url }, response) => {
    if (url.endsWith('/get'))
      response.end(`${'\0'.repeat(2048)}{"errorDetail":{},"error":"layer lost"}\n`);
    else response.end(JSON.stringify(url.includes('/images/') ? image : { ApiVersion: '1.41' }));
  });
  const file = freshPath('image.tar');
  await expect(imageSave('some', file, { host: `tcp://${address}` })).rejects.toThrow('layer lost');
  expect(existsSync(file)).toBe(false);
});

describe('a limit refuses with its name, and can be raised', () => {
  const sparse = (name, size) => {
    const folder = writeFiles({ ...GOOD, [name]: '' });
    truncateSync(path.join(folder, name), size);
    return folder;
  };
  const bomb = () => tarball([textMember('A.v', ''), textMember('zeros', Buffer.alloc(2 ** 21))]);
  const manyFolders = () => {
    const folder = writeFiles(GOOD);
    for (let i = 0; i < 300; i++) mkdirSync(path.join(folder, String(i)));
    return folder;
  };
  const download = async () => {
    const content = await buffer(
      packArchive([textMember('A.v', ''), textMember('b', Buffer.alloc(2 ** 21))]),
    );
    return `http://${await serve((_, response) => response.end(content))}/a.tar`;
  };
  const opam = (value) => writeFiles({ ...GOOD, opam: `x-field: ${value}` });

  test.each([
    ['a folder', 'SOURCE', '1m', () => sparse('data', 2 ** 21)],
    ['many entries', 'SOURCE', '1m', manyFolders],
    ['a tarball that unpacks to much', 'SOURCE', '1m', bomb],
    ['a download', 'SOURCE', '1m', download],
    ['a Coq file', 'FILE', '1m', () => sparse('B.v', 2 ** 21)],
    ['an opam file', 'FILE', '1m', () => opam(`"${'a'.repeat(2 ** 21)}"`)],
    ['nested lists', 'NESTING', '10', () => opam(`${'['.repeat(20)}${']'.repeat(20)}`)],
    ['a chain of operators', 'NESTING', '10', () => opam(Array(20).fill('a').join(' & '))],
  ])('%s', async (_, limit, value, make) => {
    const source = await make();
    const variable = `COQTAINER_MAX_${limit}`;
    vi.stubEnv(variable, value);
    await expect(filesOf(source)).rejects.toThrow(`${value} (${variable})`);
    vi.stubEnv(variable, limit === 'NESTING' ? '30' : '4m');
    expect(await filesOf(source)).toHaveProperty(['A.v']);
  });

  test('before it reads a terabyte', async () => {
    await expect(filesOf(sparse('data', 2 ** 40))).rejects.toThrow('4g (COQTAINER_MAX_SOURCE)');
  });

  test('and one that is no size is refused itself', async () => {
    vi.stubEnv('COQTAINER_MAX_SOURCE', 'lots');
    await expect(filesOf(writeFiles(GOOD))).rejects.toMatchObject({ code: 'usage' });
  });
});
