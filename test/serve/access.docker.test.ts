import { once } from 'node:events';
import { request } from 'node:http';

import { expect, test } from 'vitest';

import { serve } from '../../src/index.js';
import { freshPath, writeFiles } from '../support/files.js';
import { clientOf } from '../support/server.js';

const EMPTY = { attempts: [] };

/** `fetch` sets the Host header itself. */
async function statusOf({ url }, route, headers) {
  const [response] = await once(request(`${url}${route}`, { headers }).end(), 'response');
  return response.resume().statusCode;
}

test('without a token it serves only loopback, and no page of another origin', async () => {
  await expect(serve([], { listen: '0.0.0.0' })).rejects.toThrow('needs a token');
  await using server = await serve([], { port: 0 });
  const cases = [
    [{}, 200],
    [{ Origin: server.url }, 200],
    [{ Origin: 'http://127.0.0.1:1' }, 403],
    [{ Origin: 'null' }, 403],
    [{ 'Sec-Fetch-Site': 'cross-site' }, 403],
    [{ Host: 'rebound.test', Origin: 'http://rebound.test' }, 403],
    [{ Host: '127.0.0.1.rebound.test' }, 403],
  ];
  for (const [headers, status] of cases)
    expect(await statusOf(server, '/v1/projects', headers), JSON.stringify(headers)).toBe(status);
  await expect(serve([], { port: Number(new URL(server.url).port) })).rejects.toThrow(
    'cannot be used',
  );
});

test('with a token, only /health answers without it', async () => {
  await using server = await serve([], { port: 0, token: 'secret' });
  const cases = [
    ['/health', {}, 200],
    ['/metrics', {}, 401],
    ['/v1/projects', { Authorization: 'Bearer secre' }, 401],
    ['/v1/projects', { Authorization: 'Bearer secret', Host: 'judge.test' }, 200],
    ['/v1/projects', { Authorization: 'Bearer secret', Origin: 'http://page.test' }, 403],
  ];
  for (const [route, headers, status] of cases)
    expect(await statusOf(server, route, headers), JSON.stringify(headers)).toBe(status);
});

test('a bad request gets its status and a reason', async () => {
  await using server = await serve([], { port: 0, maxBody: 1000, queueSize: 2, timeout: 5 });
  const cases = [
    ['{"attempts": [', 400, /no JSON/],
    [{ attempt: [] }, 400, /attempts/],
    [{ ...EMPTY, timeout: 6 }, 400, /at most 5 s/],
    [{ attempts: ['x'.repeat(1000)] }, 413, /--max-body/],
    [{ attempts: [{}, {}, {}] }, 413, /--queue-size/],
    [EMPTY, 415, /application\/json/, { headers: { 'Content-Type': 'text/plain' } }],
    [undefined, 404, /no GET \/v1\/check/],
  ];
  for (const [body, status, message, options] of cases) {
    const response = await clientOf(server).send('/v1/check', body, options);
    expect([response.status, await response.json()]).toEqual([status, { error: { message } }]);
  }
});

test("serves a benchmark's projects, without one that does not build", async () => {
  const source = writeFiles({ 'A.v': 'Lemma a : 1 = 1. Proof. auto. Qed.' }, freshPath('small'));
  const manifest = (url) =>
    `opam-version: "2.0"\nurl { src: "${url}" }\nx-coq: "8.20"\nx-toolchain: "debian"\n`;
  const benchmark = writeFiles({
    'good.opam': manifest(source),
    'gone.opam': manifest(freshPath()),
  });
  const events = [];
  await using server = await serve([], {
    benchmark,
    port: 0,
    onProgress: (event) => events.push(event),
  });
  expect(events).toContainEqual({ type: 'warning', text: /gone.opam is not served/ });
  const attempt = { project: 'good', file: 'A.v', name: 'a', script: 'auto. Qed.' };
  expect(await clientOf(server).check([attempt])).toMatchObject([
    { verdict: 'proved', coq: '8.20.1' },
  ]);
  await expect(serve(['a', 'b'], { name: 'c' })).rejects.toThrow('--name needs exactly one SOURCE');
});
