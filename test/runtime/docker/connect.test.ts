import { beforeEach, expect, test, vi } from 'vitest';

import { connectEngine } from '../../../src/runtime/docker/connect.js';
import { credentialsFor } from '../../../src/runtime/docker/docker-config.js';
import { sha256 } from '../../../src/text/hash.js';
import { writeFiles } from '../../support/files.js';
import { serve } from '../../support/loopback.js';

/** Only the first exchange with an engine, for versions that are not the one installed here. */
async function engineSpeaking(MinAPIVersion, ApiVersion) {
  const paths = [];
  const address = await serve(({ url }, response) => {
    paths.push(url);
    response.end(JSON.stringify({ ApiVersion, MinAPIVersion }));
  });
  return { host: `tcp://${address}`, paths };
}

const useConfig = (config, files = {}) =>
  vi.stubEnv('DOCKER_CONFIG', writeFiles({ 'config.json': JSON.stringify(config), ...files }));

beforeEach(() => {
  vi.unstubAllEnvs();
  for (const name of ['DOCKER_HOST', 'DOCKER_CONTEXT', 'DOCKER_TLS', 'DOCKER_TLS_VERIFY'])
    vi.stubEnv(name, '');
});

test.each([
  ['1.12', '1.32', '1.32'],
  ['1.44', '1.52', '1.47'],
  ['1.60', '1.100', '1.60'],
])('with an engine for API %s to %s speaks %s', async (oldest, newest, agreed) => {
  const { host, paths } = await engineSpeaking(oldest, newest);
  await (await connectEngine({ host })).docker.info();
  expect(paths).toEqual(['/version', `/v${agreed}/info`]);
});

test('refuses an engine that is too old', async () => {
  await expect(connectEngine(await engineSpeaking('1.12', '1.24'))).rejects.toThrow(
    'API 1.24 is older',
  );
});

test('prefers --host, then DOCKER_HOST, then DOCKER_CONTEXT, then the current context', async () => {
  const [flag, variable, named, current] = await Promise.all(
    [1, 2, 3, 4].map(() => engineSpeaking('1.12', '1.41')),
  );
  const context = (name, { host }) => ({
    [`contexts/meta/${sha256(name)}/meta.json`]: JSON.stringify({
      Endpoints: { docker: { Host: host } },
    }),
  });
  useConfig(
    { currentContext: 'current' },
    { ...context('current', current), ...context('named', named) },
  );

  expect((await connectEngine()).host).toBe(current.host);
  vi.stubEnv('DOCKER_CONTEXT', 'default');
  await connectEngine().catch(() => undefined);
  expect(current.paths).toEqual(['/version']);
  vi.stubEnv('DOCKER_CONTEXT', 'typo');
  await expect(connectEngine()).rejects.toThrow('There is no Docker context "typo"');
  vi.stubEnv('DOCKER_CONTEXT', 'named');
  expect((await connectEngine()).host).toBe(named.host);
  vi.stubEnv('DOCKER_HOST', variable.host);
  expect((await connectEngine()).host).toBe(variable.host);
  await (await connectEngine(flag)).docker.info();
  expect([flag.paths.length, variable.paths.length]).toEqual([2, 1]);
});

test.each(['ftp://host.test', 'ssh://-oProxyCommand=id', 'ssh://me:s3cret@host.test', 'unix://'])(
  'refuses the address %s',
  async (host) => {
    await expect(connectEngine({ host })).rejects.toMatchObject({
      code: 'usage',
      message: expect.not.stringContaining('s3cret'),
    });
  },
);

test("finds each registry's credentials, stored or from a helper", async () => {
  const helper = `#!/bin/sh
    read -r server
    [ "$server" = helped.test ] && echo '{"Username": "<token>", "Secret": "t"}' && exit
    echo "credentials not found in native keychain"; exit 1`;
  vi.stubEnv('PATH', `${writeFiles({ 'docker-credential-mine': helper })}:${process.env.PATH}`);
  useConfig({
    auths: {
      'https://index.docker.io/v1/': { auth: btoa('hub:a:b') },
      'https://stored.test:5000': { auth: btoa('me:pw') },
    },
    credHelpers: { 'helped.test': 'mine', 'empty.test': 'mine', 'broken.test': 'absent' },
  });

  expect(await credentialsFor('coqorg/coq:8.20')).toMatchObject({
    username: 'hub',
    password: 'a:b',
  });
  expect(await credentialsFor('stored.test:5000/x')).toMatchObject({
    username: 'me',
    password: 'pw',
  });
  expect(await credentialsFor('helped.test/x')).toEqual({
    serveraddress: 'helped.test',
    identitytoken: 't',
  });
  expect(await credentialsFor('empty.test/x')).toEqual({ serveraddress: 'empty.test' });
  expect(await credentialsFor('other.test/x')).toEqual({ serveraddress: 'other.test' });
  await expect(credentialsFor('broken.test/x')).rejects.toThrow(
    'docker-credential-absent is not installed',
  );
});

test('closes the connection when an engine refuses to attach', async () => {
  let attached;
  const address = await serve(({ url, socket }, response) => {
    if (url.includes('/attach')) attached = socket;
    response.statusCode = url.includes('/attach') ? 409 : 200;
    const isList = url.includes('/containers/json');
    response.end(JSON.stringify(isList ? [] : { ApiVersion: '1.41', Id: 'c' }));
  });
  const engine = await connectEngine({ host: `tcp://${address}` });
  await expect(
    engine.startSandbox({ image: 'i', tree: { id: 'v', key: {} }, memory: 1 }),
  ).rejects.toThrow('409');
  // After five idle seconds the server would close it by itself.
  await expect.poll(() => attached.destroyed, { timeout: 2000 }).toBe(true);
});
