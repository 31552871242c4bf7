import path from 'node:path';

import { describe, expect, test } from 'vitest';

import { Repository } from '../../src/history/repository.js';
import { selectCommits } from '../../src/history/select-commits.js';
import { pairByAncestry } from '../../src/repair/pairs.js';
import { coqtainerInProcess, STACK_FRAME } from '../support/cli.js';
import { freshPath, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';

// a - b ----- d - merge - e
//      \- c1 - c2 -/
const { folder, url, id } = repository({ 'A.v': '' });
const ids = { a: id };
const add = (name) => (ids[name] = commit(folder, { [`${name}.v`]: '' }, name));
add('b');
git(folder, 'tag', 'v1');
git(folder, 'checkout', '--quiet', '-b', 'side');
['c1', 'c2'].forEach(add);
git(folder, 'checkout', '--quiet', 'main');
add('d');
git(folder, 'merge', '--quiet', '--no-edit', 'side');
ids.merge = git(folder, 'rev-parse', 'HEAD');
add('e');
const nameOf = (commitId) => Object.keys(ids).find((name) => ids[name] === commitId);

async function select(source, options) {
  await using opened = await Repository.open(source, {});
  return (await selectCommits(opened, options, options)).map(nameOf).join(' ');
}

describe.each([
  ['a folder', folder],
  ['a URL', url],
])('the commits of %s', (_, source) => {
  test.for([
    [{}, 'a b d c1 c2 merge e'],
    [{ firstParent: true }, 'a b d merge e'],
    [{ maxCommits: 2 }, 'merge e'],
    [{ range: 'v1..side' }, 'c1 c2'],
    [{ commits: ['main', 'v1', ids.c1.slice(0, 8), 'v1'] }, 'b c1 e'],
    [{ range: 'main~..main', commits: ['v1'] }, 'b e'],
  ])('%j', async ([options, expected]) => expect(await select(source, options)).toBe(expected));
});

test('a shallow clone gives what it has, and says how to get the rest', async () => {
  const shallow = freshPath('shallow');
  git(folder, 'clone', '--quiet', '--depth=2', url, shallow);
  const events = [];
  expect(await select(shallow, { onProgress: (event) => events.push(event) })).toBe('merge e');
  expect(events).toMatchObject([{ type: 'warning', text: /git fetch --unshallow/ }]);
  for (const options of [{ range: `${ids.a}..HEAD` }, { commits: [ids.a] }])
    await expect(select(shallow, options)).rejects.toMatchObject({ hint: /shallow/ });
});

test.for([
  [[writeFiles({ 'A.v': '' })], 1, /is not in Git[^]*coqtainer extract/],
  [[path.join(folder, 'nowhere')], 1, /does not exist/],
  [[folder, '--range', 'main..v1'], 2, /"main..v1" is empty[^]*older one comes first/],
  [[folder, '--range', 'v0..main'], 1, /has no range "v0..main"/],
  [[folder, '--range=--all'], 1, /has no range "--all"/],
  [[folder, '--commit', 'v0'], 1, /no commit, branch or tag "v0"/],
  [[], 2, /either a SOURCE or --benchmark/],
])('history %j is refused', async ([args, exitCode, stderr]) => {
  const result = await coqtainerInProcess(['history', ...args], { cwd: writeFiles({}) });
  expect(result).toMatchObject({ exitCode, stderr });
  expect(result.stderr).not.toMatch(STACK_FRAME);
});

test.for([
  ['a b c1 c2 d merge e', 'b<a c1<b c2<c1 d<b e<merge merge<d,c2'],
  ['a c2 e', 'c2<a e<c2'],
  ['b d merge', 'd<b merge<d'],
  ['c1 d', ''],
  ['c1 d e', 'e<d,c1'],
])('of the built commits %s, ancestry pairs %s', async ([built, expected]) => {
  await using opened = await Repository.open(url, {});
  const runs = built.split(' ').map((name) => ({ project: 'p', commit: ids[name], coq: '8.20.1' }));
  const stranger = { project: 'p', commit: 'f'.repeat(40), coq: '8.20.1' };
  const { steps, unknown } = await pairByAncestry(opened, [...runs, stranger]);
  const named = steps.map(
    ({ run, parents }) => `${nameOf(run.commit)}<${parents.map((each) => nameOf(each.commit))}`,
  );
  expect(named.sort().join(' ')).toBe(expected);
  expect(unknown).toEqual([stranger]);
});
