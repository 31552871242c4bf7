import { readFileSync, statSync, truncateSync } from 'node:fs';
import { Readable } from 'node:stream';

import { execa } from 'execa';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';

import { LogFile } from '../../src/files/log-file.js';
import { ensureImage } from '../../src/image/ensure-image.js';
import { imageList, imageLoad, imagePull, imagePush, imageSave } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { startPrivateEngine } from '../../src/runtime/docker/private-engine.js';
import { extractAll } from '../support/extraction.js';
import { fixture, freshPath, writeFiles } from '../support/files.js';
import { sealedImage } from '../support/images.js';
import { startRegistry } from '../support/loopback.js';
import { contextFor, planOf } from '../support/plans.js';
import { useOwnPrivateEngine } from '../support/second-engine.js';

const first = await connectEngine();
const here = await extractAll(fixture('proofs'));
useOwnPrivateEngine();

let second;
beforeAll(async () => {
  second = await startPrivateEngine();
});

async function smallImage(tag) {
  const image = await sealedImage(first, `coqtainer/toolchain:${tag}`);
  onTestFinished(() => first.images.remove(image.name));
  return image;
}

test('adds no image from an archive that is cut short, or whose stream breaks', async () => {
  const { name } = await smallImage('archived');
  const [plain, packed] = [freshPath('image.tar'), freshPath('image.tar.gz')];
  for (const file of [plain, packed]) await imageSave(name, file, first);
  const whole = readFileSync(plain);
  truncateSync(plain, Math.floor(statSync(plain).size / 2));
  async function* breaking() {
    yield whole.subarray(0, whole.length / 2);
    throw new Error('connection lost');
  }

  for (const source of [plain, Readable.from(breaking()), freshPath('absent.tar')]) {
    await expect(imageLoad(source, second)).rejects.toMatchObject({ code: 'bad-archive' });
  }
  expect(await second.docker.listImages({ all: true })).toEqual([]);
  expect(await imageLoad(packed, second)).toEqual([name]);
});

test('pushes to a registry and pulls from it, with stored credentials and with a helper', async () => {
  const { stdout: hash } = await execa('perl', [
    '-e',
    'print crypt("s3cret", q($2b$05$) . "." x 22)',
  ]);
  const registry = await startRegistry(`me:${hash}`);
  const image = await smallImage('pushed');
  const useConfig = (config) =>
    vi.stubEnv('DOCKER_CONFIG', writeFiles({ 'config.json': JSON.stringify(config) }));

  useConfig({});
  await expect(imagePush(image.name, `${registry}/team/coq`, first)).rejects.toMatchObject({
    code: 'registry-failed',
  });
  useConfig({ auths: { [registry]: { auth: btoa('me:s3cret') } } });
  const remote = await imagePush(image.name, `${registry}/team/coq`, first);
  expect(remote).toBe(`${registry}/team/coq:pushed`);
  expect((await first.images.find(image.id)).names).toEqual([image.name]);

  const helper = `#!/bin/sh\necho '{"Username": "me", "Secret": "s3cret"}'`;
  vi.stubEnv('PATH', `${writeFiles({ 'docker-credential-test': helper })}:${process.env.PATH}`);
  useConfig({ credsStore: 'test' });
  expect(await imagePull(remote, second)).toBe(image.name);
  expect(await imageList(second)).toContainEqual(
    expect.objectContaining({ name: image.name, id: image.id }),
  );
});

test('pulls the image of a plan from a named registry, and builds nothing', async () => {
  const registry = await startRegistry();
  await using plan = await planOf(fixture('proofs'), { coq: '8.20' });
  const { id, name } = await sealedImage(second, here.result.image);
  await imagePush(name, registry, second);
  await second.images.remove(name);
  expect(await second.images.find(id)).toBeUndefined();

  const log = new LogFile(freshPath('image.log'));
  expect(await ensureImage(plan, log, contextFor({ host: second.host, registry }))).toMatchObject({
    id,
    name,
  });
  await second.images.remove(name);
});
