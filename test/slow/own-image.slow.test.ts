import { afterAll, expect, test } from 'vitest';

import { imageBuild } from '../../src/index.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { extractAll } from '../support/extraction.js';
import { fixture, writeFiles } from '../support/files.js';
import { builtImages, imageFrom } from '../support/images.js';

const engine = await connectEngine();
const made = [];

afterAll(async () => {
  for (const name of made.reverse()) await engine.images.remove(name);
});

test("--from detects an image's Coq, and adds the tools and dependencies that it lacks", async () => {
  const { image } = await imageBuild(fixture('proofs'), { coq: '8.20' });
  made.push('test/own');
  await imageFrom(
    engine,
    'test/own',
    `FROM ${image}
    RUN for p in coqc coqdep; do rm /usr/bin/$p && dpkg-divert --rename --remove /usr/bin/$p; done \\
     && rm -r /opt/coqtainer /work && apt-get remove --yes strace coq-serapi libcoq-core-ocaml-dev
    USER nobody
    ENTRYPOINT ["coqtop"]`,
  );

  const source = writeFiles({
    opam: 'depends: ["coq-record-update"]',
    'A.v': 'Require RecordUpdate.RecordSet. Goal True. auto. Qed.',
  });
  const { result, events, steps } = await extractAll(source, { from: 'test/own' });
  made.push(...builtImages(events));
  expect(result).toMatchObject({
    status: 'ok',
    coq: '8.20.1',
    backend: 'recorder',
    warnings: [],
    environment: { toolchain: 'image', base: 'test/own' },
  });
  expect(steps).toMatchObject([{ before: { focused: [{ conclusion: 'True' }] } }]);
  await expect(imageBuild(source, { from: 'test/own', coq: '8.16' })).rejects.toThrow(
    'has Coq 8.20.1',
  );
});
