import { get } from 'node:http';

import { execa } from 'execa';
import { expect, test } from 'vitest';

import { view, writeSite } from '../../src/index.js';
import { BIN } from '../support/cli.js';
import { freshPath, readFiles } from '../support/files.js';
import { SAMPLE as dataset } from '../support/sample-dataset.js';

const statusOf = (url, path, headers = {}) =>
  new Promise((resolve, reject) => {
    get(url, { path, headers }, (reply) => resolve(reply.resume().statusCode)).on('error', reject);
  });

test('serves exactly what it writes as a site', async () => {
  await using viewer = await view({ dataset, port: 0 });
  const folder = freshPath('site');
  await writeSite(folder, { dataset });
  const { '.coqtainer-output': marker, ...files } = readFiles(folder);
  expect(Object.keys(files).length).toBeGreaterThan(20);
  for (const [name, content] of Object.entries(files)) {
    const served = Buffer.from(await (await fetch(viewer.url + name)).arrayBuffer());
    expect(served.toString('latin1'), name).toBe(content);
  }
});

test('serves no other file, and no other site', async () => {
  await using viewer = await view({ dataset, port: 0 });
  for (const path of [
    '/../package.json',
    '/pages/log/..+...js',
    '/pages/content/...js',
    '/pages/constructor/a.js',
  ])
    expect(await statusOf(viewer.url, path), path).toBe(404);
  expect((await fetch(`${viewer.url}?from=a.js`)).headers.get('content-type')).toContain('html');
  expect(await statusOf(viewer.url, '/', { host: 'example.com' })).toBe(403);
  const { headers } = await fetch(`${viewer.url}pages/overview/all.js`);
  expect(headers.get('cross-origin-resource-policy')).toBe('same-origin');
});

test('names a port that is taken', async () => {
  await using viewer = await view({ dataset, port: 0 });
  const port = Number(new URL(viewer.url).port);
  await expect(view({ dataset, port })).rejects.toMatchObject({ hint: /another --port/ });
});

test('the command prints its address, and Ctrl-C ends it well', async () => {
  const child = execa(process.execPath, [
    BIN,
    'view',
    '--dataset',
    dataset,
    '--port',
    '0',
    '--json',
  ]);
  const { value: line } = await child.iterable({ from: 'stdout' }).next();
  expect(await statusOf(JSON.parse(line).url, '/')).toBe(200);
  child.kill('SIGINT');
  expect((await child).exitCode).toBe(0);
});
