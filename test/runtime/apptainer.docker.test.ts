import { randomUUID } from 'node:crypto';
import { createReadStream, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

import { extract, imageBuild, imagePush } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { coqtainer } from '../support/cli.js';
import { clusterUser, pathWithApptainer } from '../support/cluster.js';
import { hashOfExports } from '../support/exports.js';
import { freshPath } from '../support/files.js';
import { sealedImage } from '../support/images.js';
import { jsonLinesOf } from '../support/judge.js';
import { startRegistry } from '../support/loopback.js';
import { runsOnHost } from '../support/processes.js';
import { slowTest } from '../support/slow.js';

let user, source, image, sif, withLock, missing, loaded;
const inHome = (name) => path.join(user.home, name);
const saved = (format) => ['image', 'save', image, '--format', format, '--out'];

beforeAll(async () => {
  user = await clusterUser();
  source = path.join(user.checkout, 'examples', 'sorting');
  ({ image } = await imageBuild(source, { coq: '8.20', out: inHome('env') }));
  withLock = ['--lock', inHome('env/coqtainer.lock.json')];
  sif = inHome('image');
  const env = { PATH: await pathWithApptainer() };
  await coqtainer([...saved('sif'), sif], { env, reject: true });
  missing = await user.coqtainer(['build', source, ...withLock]);
  loaded = await user.coqtainer(['image', 'load', sif], { env: { COQTAINER_RUNTIME: '' } });
});

afterAll(() => user?.remove());

test('a missing image says which commands make it', () => {
  expect(missing.exitCode).toBe(1);
  expect(missing.stderr.replace(/\s+/g, ' ')).toMatch(
    new RegExp(`no image ${image}.*image build .*image save ${image} .*image load`),
  );
});

test('Apptainer is found by itself, and takes the SIF', async () => {
  expect(loaded).toMatchObject({ exitCode: 0, stdout: image });
  const { stdout } = await user.coqtainer(['image', 'list', '--json']);
  expect(JSON.parse(stdout)).toMatchObject([{ name: image, contents: { coq: '8.20.1' } }]);
});

test('a SIF that is cut short, or no image at all, is refused and replaces nothing', async () => {
  for (const [input, stderr] of [
    [createReadStream(sif, { end: 2 ** 20 }), /cut short/],
    ['hello', /Could not load/],
  ])
    expect(await user.coqtainer(['image', 'load'], { input })).toMatchObject({
      exitCode: 1,
      stderr,
    });
  expect(readdirSync(inHome('.local/share/coqtainer/images'))).toHaveLength(2);
});

test("with the same lock, an ordinary user gets Docker's rows and verdicts", async () => {
  const [ours, dockers] = [inHome('dataset'), freshPath('dataset')];
  const [extracted] = await Promise.all([
    user.coqtainer(['extract', source, ...withLock, '--dataset', ours]),
    extract(source, { lock: withLock[1], dataset: dockers }),
  ]);
  expect(extracted).toMatchObject({ exitCode: 0 });
  expect(extracted.stderr.match(/no cgroups/g)).toHaveLength(1);
  expect(await hashOfExports({ dataset: ours })).toEqual(await hashOfExports({ dataset: dockers }));

  const exported = await coqtainer(['export', 'proofs', '--dataset', dockers]);
  const { file, name, script } = JSON.parse(exported.stdout.split('\n')[0]);
  const scripts = [script, 'Proof. fail. Qed.', 'Admitted.', 'Proof. repeat pose proof I. Qed.'];
  writeFileSync(inHome('attempts'), jsonLinesOf(scripts.map((script) => ({ file, name, script }))));
  const check = ['check', source, inHome('attempts'), ...withLock, '--timeout', '2'];
  const results = await Promise.all([user.coqtainer(check), coqtainer(check)]);
  const [verdicts, dockersVerdicts] = results.map(({ stdout }) =>
    stdout.split('\n').map((line) => ({ ...JSON.parse(line), seconds: 0 })),
  );
  expect(verdicts.map(({ verdict }) => verdict)).toEqual([
    'proved',
    'failed',
    'rejected',
    'timeout',
  ]);
  expect(verdicts).toEqual(dockersVerdicts);
});

test('a search passes over the versions whose images are missing', async () => {
  const built = await user.coqtainer(['build', source, '--toolchain', 'debian', '--json']);
  expect(built).toMatchObject({ exitCode: 0, stderr: /no image coqtainer\/toolchain:9\.2/ });
});

test('a command that is killed leaves no process, and the next removes its folders', async () => {
  const mark = randomUUID();
  const build = `coqc --version; sh -c "sleep 600; : ${mark}""-running"`;
  const running = user.coqtainer(['build', source, '--coq', '8.20', '--build', build]);
  await expect.poll(() => runsOnHost(`${mark}-running`), { timeout: 60_000 }).toBe(true);
  running.kill('SIGKILL');
  await expect.poll(() => runsOnHost(mark)).toBe(false);
  expect(await user.coqtainer(['doctor'])).toMatchObject({ stdout: /Apptainer \d.* 1 image/ });
  expect(readdirSync(user.nodes[0]).filter((name) => name.startsWith('coqtainer-'))).toEqual([]);
});

test("the sandbox's tests pass on Apptainer", async () => {
  const vitest = 'node_modules/vitest/vitest.mjs run --configLoader native --no-cache'.split(' ');
  const options = { cwd: user.checkout, all: true };
  const { exitCode, all } = await user.node([...vitest, '--project', 'apptainer'], options);
  expect(exitCode, all).toBe(0);
});

slowTest('two nodes share the images and a dataset, and keep their trees apart', async () => {
  const dataset = inHome('shared');
  const results = await Promise.all(
    user.nodes.map((TMPDIR, i) =>
      user.coqtainer(['extract', source, ...withLock, '--name', `p${i}`, '--dataset', dataset], {
        env: { TMPDIR },
      }),
    ),
  );
  expect(results).toMatchObject([{ exitCode: 0 }, { exitCode: 0 }]);
  const verified = await user.coqtainer(['verify', '--dataset', dataset, '--json']);
  expect(JSON.parse(verified.stdout)).toMatchObject({ runs: 2, damage: [] });
  for (const node of user.nodes) expect(readdirSync(node).join()).toContain('coqtainer.trees');
});

test('pruning removes the image, its unpacked copy and its trees', async () => {
  const { stdout } = await user.coqtainer(['image', 'prune', '--max-size', '0', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ removed: [{ name: image }], size: 0 });
  const stores = readdirSync(user.nodes[0]).filter((name) => name.startsWith('coqtainer.'));
  expect(stores.map((name) => readdirSync(path.join(user.nodes[0], name)))).toEqual([[], []]);
});

test('an image is pulled from a registry under its own name', async () => {
  const engine = await connectEngine();
  const { name } = await sealedImage(engine, 'coqtainer/toolchain:for-apptainer');
  onTestFinished(() => engine.images.remove(name));
  const remote = await imagePush(name, `${await startRegistry()}/team/coq`);
  const options = { env: { COQTAINER_IMAGES: inHome('pulled') } };
  expect(await user.coqtainer(['image', 'pull', remote], options)).toMatchObject({ stdout: name });
  const { stdout } = await user.coqtainer(['image', 'list', '--json'], options);
  expect(JSON.parse(stdout)).toMatchObject([{ name }]);
});

slowTest("Docker's own archive is converted as it is loaded", async () => {
  await coqtainer([...saved('docker'), inHome('image.tar.gz')], { reject: true });
  expect(await user.coqtainer(['image', 'load', 'image.tar.gz'])).toMatchObject({ stdout: image });
  expect(await user.coqtainer(['build', source, ...withLock])).toMatchObject({ exitCode: 0 });
});
