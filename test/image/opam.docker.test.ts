/** Real opam in real image builds, with local repositories and Debian's OCaml and Coq standing in. */
import { createReadStream, readFileSync } from 'node:fs';

import { afterAll, beforeAll, expect, test, vi } from 'vitest';

import { findOwnImage } from '../../src/image/metadata.js';
import { imageBuild, imageDockerfile, imageList } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { extractAll } from '../support/extraction.js';
import { freshPath, readFiles, writeFiles } from '../support/files.js';
import { commit, git, repository } from '../support/git.js';
import { builtImages, imageFrom, startedFrom, watching } from '../support/images.js';
import { freePort, serve } from '../support/loopback.js';
import { defaultRepository, opamPackages, STAND_INS } from '../support/opam-repository.js';
import { slowTest } from '../support/slow.js';

const library = (value) => `
  depends: ["coq"]
  build: [["sh" "-c" "echo 'Definition answer := ${value}.' >Answer.v"] ["coqc" "-Q" "." "Library" "Answer.v"]]
  install: [["mkdir" "-p" _:lib] ["cp" "Answer.vo" _:lib]]`;

const LIBRARIES = {
  'coq-answer.1': library(1),
  'coq-answer.2': library(2),
  'extra.1': '',
  'modern.1': 'depends: ["coq" {>= "9"}]',
  'coq-core.8.20.1': '',
};

const engine = await connectEngine();
const base = defaultRepository(STAND_INS);
const local = repository({
  repo: 'opam-version: "2.0"',
  ...opamPackages(LIBRARIES),
  'fork/coq-answer.opam': `opam-version: "2.0"\n${library(99)}`,
  // New for each run, so that no earlier run's image is found.
  run: freshPath(),
});
const withRepository = (url) => ({
  ...base.options,
  opamRepos: [...base.options.opamRepos, `local=${url}`],
});
const options = withRepository(`${local.url}#${local.id}`);

const project = (depends, more = {}) =>
  writeFiles({
    'p.opam': `depends: ["coq" ${depends}] build: ["coqc" "-Q" "%{coq-answer:lib}%" "Library" "Main.v"] ${more.fields ?? ''}`,
    'Main.v':
      'Require Import Library.Answer. Goal answer = answer. unfold answer. reflexivity. Qed.',
    ...more.files,
  });
const answerIn = ({ result, steps }) => result.failure ?? steps[0].after.focused[0].conclusion;

/** Debian's Coq is installed already in this base, which spares the stand-in toolchain two minutes. */
async function useBaseWithCoq() {
  const { image } = await imageBuild(writeFiles({ 'A.v': '' }), { coq: '8.20' });
  const { parent } = await findOwnImage(engine, image);
  // Nothing is pulled from it, since the engine has the image.
  const registry = `127.0.0.1:${await freePort()}`;
  baseName = `${registry}/library/debian:trixie-slim`;
  await engine.images.addName((await engine.images.find(parent)).id, baseName);
  vi.stubEnv('COQTAINER_REGISTRY', registry);
  vi.stubEnv('COQTAINER_APT_MIRROR', undefined);
}

let baseName, toolchain, before;
beforeAll(async () => {
  await useBaseWithCoq();
  toolchain = (await imageBuild(writeFiles({ 'A.v': '' }), base.options)).image;
  before = (await imageList()).map(({ name }) => name);
});

afterAll(async () => {
  vi.unstubAllEnvs();
  await engine.images.remove(baseName);
  // The stand-in toolchain stays for the next run; what was built on it goes, top first.
  const ours = (await imageList()).filter(
    ({ name, contents }) => !before.includes(name) && contents?.opam.coq,
  );
  for (const { name } of ours.sort((a, b) => b.size - a.size)) await engine.images.remove(name);
});

test('installs a dependency from a repository at a commit, wherever its head moves', async () => {
  const head = commit(local.folder, opamPackages({ 'coq-answer.3': library(3) }));
  const source = project('"coq-answer"');
  const data = await extractAll(source, options);
  expect(answerIn(data)).toBe('2 = 2');
  expect(data.result.environment).toMatchObject({
    toolchain: 'opam',
    opam_packages: { coq: '8.20.1', 'coq-answer': '2' },
    opam_repositories: { default: base.id, local: local.id },
  });
  expect(await imageDockerfile(source, withRepository(local.url))).toContain(`At commit ${head}`);
});

slowTest(
  'starts from the closest image, and ends with what a build from the lock has',
  async () => {
    const { image } = await imageBuild(project('"coq-answer"'), options);
    const source = project('"coq-answer" "extra"');
    const out = freshPath();
    const pooled = await watching(imageBuild, source, { ...options, out });
    expect(startedFrom(pooled.events)).toEqual([(await findOwnImage(engine, image)).parent]);
    expect(pooled.switch_export).toContain('package "coq-answer"');

    const layers = builtImages(pooled.events);
    for (const name of layers.toReversed()) await engine.images.remove(name);
    const locked = await watching(imageBuild, source, { lock: `${out}/coqtainer.lock.json` });
    expect([builtImages(locked.events), startedFrom(locked.events)]).toEqual([layers, []]);
    expect(locked.contents).toEqual(pooled.contents);
  },
);

slowTest(
  'honours a .locked file, and takes no image with another version for a start',
  async () => {
    await imageBuild(project('"coq-answer"'), options);
    const files = { 'p.opam.locked': 'depends: ["coq" {= "8.20.1"} "coq-answer" {= "1"}]' };
    const { contents, events } = await watching(
      imageBuild,
      project('"coq-answer"', { files }),
      options,
    );
    expect([contents.opam['coq-answer'], startedFrom(events)]).toEqual(['1', []]);
  },
);

slowTest('installs pin-depends and depexts', async () => {
  const fields = `pin-depends: ["coq-answer.dev" "file:///opt/coqtainer/repositories/local/fork"] depexts: ["bc"]`;
  const data = await extractAll(project('"coq-answer"', { fields }), options);
  expect(answerIn(data)).toBe('99 = 99');
  expect(data.result.environment.packages).toHaveProperty('bc');
});

test.each([
  ['"modern"', /modern.*coq >= 9/],
  ['"coq-nonesuch"', /coq-nonesuch.*unknown package/],
])("shows the solver's conflict for %s", async (depends, conflict) => {
  const { result } = await extractAll(project(depends), options);
  expect(result).toMatchObject({ status: 'other-error', error: expect.stringMatching(conflict) });
});

test('finds out that there is no solution before it compiles a toolchain', async () => {
  const other = defaultRepository({ ...STAND_INS, 'unused.1': '' });
  const { result, events } = await extractAll(project('"coq-nonesuch"'), other.options);
  expect(result.error).toMatch(/coq-nonesuch.*unknown package/);
  const layers = builtImages(events);
  await engine.images.remove(layers[0]);
  expect(layers[0]).toContain('coqtainer/opam:');
  expect(events.filter(({ text }) => text.includes('must compile'))).toEqual([]);
});

slowTest("keeps a repository's credentials out of every layer, lock and log", async () => {
  const { folder } = repository({
    repo: 'opam-version: "2.0"',
    ...opamPackages(LIBRARIES),
    run: freshPath(),
  });
  git(folder, 'update-server-info');
  const host = await serve(({ url, headers }, response) => {
    if (headers.authorization !== `Basic ${btoa('me:s3cret')}`) {
      return response.writeHead(401, { 'WWW-Authenticate': 'Basic' }).end();
    }
    const file = createReadStream(`${folder}/.git${url.split('?')[0]}`);
    file.on('error', () => response.writeHead(404).end()).pipe(response);
  });

  const data = await extractAll(
    project('"coq-answer"'),
    withRepository(`http://me:s3cret@${host}/`),
  );
  expect(answerIn(data)).toBe('2 = 2');
  expect(readFileSync(data.result.lock, 'utf8')).toContain(`http://${host}/`);
  const image = engine.docker.getImage(data.result.image);
  const everything = [
    readFiles(data.dataset),
    data.events,
    await image.history(),
    await image.inspect(),
  ];
  expect(JSON.stringify(everything)).not.toContain('s3cret');
  expect(
    (await engine.images.run(data.result.image, '! grep -rs s3cret /opt /etc /root /tmp'))
      .succeeded,
  ).toBe(true);
});

slowTest(
  "works from an image that, like Coq's official ones, has its Coq in a user's switch",
  async () => {
    await imageFrom(
      engine,
      'test/with-switch',
      `FROM ${toolchain}
    RUN rm -r /opt/coqtainer/lib /opt/coqtainer/tools /opt/coqtainer/opam /work && dpkg --remove strace \\
     && ln -s /usr/bin/coqc.real /opt/opam/coq/bin/coqc && chmod 700 /opt/opam
    ENV PATH=/usr/bin:/usr/sbin OPAM_SWITCH_PREFIX=
    USER coq
    ENTRYPOINT ["opam", "exec", "--"]`,
    );
    try {
      const opamRepos = [`local=${local.url}#${local.id}`];
      const data = await extractAll(project('"coq-answer" "coq-core"'), {
        from: 'test/with-switch',
        opamRepos,
      });
      expect(answerIn(data)).toBe('2 = 2');
      expect(data.result.environment).toMatchObject({
        toolchain: 'image',
        base: 'test/with-switch',
        coq: '8.20.1',
        opam_packages: { 'coq-core': '8.20.1' },
      });
    } finally {
      await engine.images.remove('test/with-switch');
    }
  },
);
