/** The scripts of images/opam/, with real opam and packages that install nothing. */
import { createHash } from 'node:crypto';

import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { shippedFiles, shippedUnder } from '../../src/image/draft.js';
import { connectEngine } from '../../src/runtime/docker/connect.js';
import { imageFrom } from '../support/images.js';
import { opamOnDebian, opamPackages } from '../support/opam-repository.js';

const engine = await connectEngine();
const IMAGE = 'test/opam-scripts';

const TOOLCHAIN = 'coq.9.1.1 coq-serapi.1 dune.1 cmdliner.1.3.0';
const MAIN = {
  'rocq-core.9.1.1': 'depends: ["dune"]',
  'rocq-stdlib.9.0.0': 'depends: ["rocq-core"]',
  'rocq-stdlib.9.1.0': 'depends: ["rocq-core"]',
  'coq.9.1.1': 'depends: ["rocq-core" "rocq-stdlib" {= "9.0.0"}]',
  'coq-serapi.1': 'depends: ["rocq-core" "cmdliner" "yojson" "sexplib"]',
  ...Object.fromEntries(
    ['dune.1', 'dune.2', 'cmdliner.1.3.0', 'cmdliner.2.0.0', 'yojson.2', 'yojson.3', 'sexplib.1']
      .concat('elpi.2', 'lib.1', 'other.1')
      .map((name) => [name, '']),
  ),
  'old-json.1': 'depends: ["yojson" {< "3"}]',
  'new-dune.1': 'depends: ["dune" {>= "2"}]',
  'either.1': 'depends: ["yojson" {< "3"} "sexplib" {= "0"}]',
  'either.2': 'depends: ["dune" {>= "2"}]',
  'sexplib.0': '',
  'far.1': `extra-source "far.txt" { src: "file:///gone/far.txt" checksum: "md5=${md5('far')}" }`,
};
const DEVELOPMENT = {
  'lib.dev': [
    'depends: ["other"] install: ["cp" "day" "%{lib}%/day"]',
    'flags: light-uninstall',
    'url {\n  src: "git+file:///tmp/lib#main"\n}',
  ].join('\n'),
  'other.dev': '',
};

function md5(text) {
  return createHash('md5').update(text).digest('hex');
}

function under(folder, packages) {
  const files = Object.entries({ repo: 'opam-version: "2.0"', ...opamPackages(packages) });
  return Object.fromEntries(files.map(([path, text]) => [`repositories/${folder}/${path}`, text]));
}

beforeAll(async () => {
  const dockerfile = `FROM ${await opamOnDebian('8.20')}
    COPY opam /opt/coqtainer/opam
    COPY repositories /opt/coqtainer/repositories
    RUN sh /opt/coqtainer/opam/repositories.sh add default`;
  await imageFrom(engine, IMAGE, dockerfile, {
    ...shippedFiles(shippedUnder('opam')),
    ...under('default', MAIN),
    ...under('default-archive', { 'elpi.1': '', 'elpi.3': '' }),
    ...under('coq-extra-dev/extra-dev', DEVELOPMENT),
    'repositories/coq-extra-dev/.date': '2020-06-01',
  });
});
afterAll(() => engine.images.remove(IMAGE));

/** Runs `script` with a request for `depends`. In it, `step` calls one of our scripts quietly. */
function run(depends, script, { withToolchain = true } = {}) {
  const prelude = `export HOME=/tmp OPAMROOTISOK=1; cd /opt/coqtainer/opam
    step() { script=$1; shift; sh "/opt/coqtainer/opam/$script.sh" "$@" >&2; }
    echo "opam-version: \\"2.0\\" depends: [$1]" >request.opam
    ${withToolchain ? `step toolchain install ${TOOLCHAIN}` : ''}`;
  return engine.images.run(IMAGE, 'sh -ec "$2" sh "$1"', [depends, `${prelude}\n${script}`]);
}

const CHANGES = `opam list --safe --installed --short --columns=package | sort >now
  sort toolchain | comm -3 - now | sed 's/^\\t/+/; t; s/^/-/' | sort | xargs`;

describe('dependencies', () => {
  test.each([
    ['"lib"', '+lib.1'],
    ['"old-json"', '+old-json.1 +yojson.2 -yojson.3'],
    ['"new-dune"', '+dune.2 +new-dune.1 -dune.1'],
    // Two changes that leave Coq alone are better than one that compiles it again.
    ['"either"', '+either.1 +sexplib.0 +yojson.2 -sexplib.1 -yojson.3'],
    ['"rocq-stdlib" {>= "9.1"}', '+rocq-stdlib.9.1.0 -coq.9.1.1 -rocq-stdlib.9.0.0'],
    ['"elpi"', '+elpi.2'],
    ['"elpi" {= "1"}', '+elpi.1'],
  ])('for %s, change only %s', async (depends, changes) => {
    const { stdout, stderr } = await run(depends, `step dependencies install; ${CHANGES}`);
    expect(stdout.trim(), stderr).toBe(changes);
  });

  test('never take the cmdliner that SerAPI does not compile with', async () => {
    expect(await run('"cmdliner" {>= "2"}', 'step dependencies install')).toMatchObject({
      succeeded: false,
      stderr: expect.stringContaining('No solution'),
    });
  });

  test.each([
    ['"old-json" "elpi" {= "1"} "rocq-stdlib" {>= "9.1"}', true],
    ['"rocq-core" {>= "9.2"}', false],
  ])('%s are checked with nothing installed: %s', async (depends, succeeded) => {
    const script = `step dependencies check rocq-core.9.1.1 ${TOOLCHAIN}; opam list --safe --installed --short`;
    expect(await run(depends, script, { withToolchain: false })).toMatchObject({
      succeeded,
      stdout: '',
    });
  });
});

test('a development version gets the commit of its day, and no other package gets one', async () => {
  const { stdout, stderr } = await run(
    '"lib" {= "dev"}',
    `git init -qb main /tmp/lib
    for day in 2020-01-01 2020-06-01 2020-06-02; do
      echo $day >/tmp/lib/day && git -C /tmp/lib add day
      GIT_COMMITTER_DATE="$day 12:00 +0000" git -C /tmp/lib -c user.name=t -c user.email=t@example.com commit -qm $day
    done
    git config --system safe.directory '*'
    step repositories add coq-extra-dev; step dependencies install
    ${CHANGES}; cat /opt/opam/coq/lib/day
    grep -c "lib#$(git -C /tmp/lib rev-parse HEAD~)" switch.export`,
  );
  expect(stdout, stderr).toBe('+lib.dev +other.1\n2020-06-01\n1\n');
});

test('a tarball that has left its host comes from a mirror', async () => {
  const folder = `/tmp/mirror/md5/${md5('far').slice(0, 2)}`;
  const { stdout, stderr } = await run(
    '"far"',
    `step dependencies install || echo failed
    mkdir -p ${folder} && printf far >${folder}/${md5('far')}
    export COQTAINER_OPAM_MIRROR='file:///tmp/empty file:///tmp/mirror'
    step dependencies install; step dependencies install; ${CHANGES}`,
  );
  expect(stdout, stderr).toBe('failed\n+far.1\n');
  expect(stderr).toContain('ERROR while fetching sources for far.1');
});

test('an update finds new releases, and neither loses nor recompiles what has changed or gone', async () => {
  const { stdout, stderr } = await run(
    '"fresh" "lib"',
    `packages=/opt/coqtainer/repositories/default/packages
    mkdir -p $packages/fresh/fresh.1
    echo 'opam-version: "2.0" depends: ["coq"]' >$packages/fresh/fresh.1/opam
    echo 'build: ["false"]' >>$packages/rocq-core/rocq-core.9.1.1/opam
    rm -r $packages/coq-serapi $packages/lib $packages/../../default-archive
    step repositories update; step dependencies install; ${CHANGES}`,
  );
  expect(stdout, stderr).toBe('+fresh.1 +lib.1\n');
});

test('a public repository is fetched at its commit, and found inside the Coq archive', async () => {
  const script = `git init -q /tmp/archive; cd /tmp/archive
    publish() { mkdir -p released/packages/$1/$1.1; echo 'opam-version: "2.0"' | tee released/repo >released/packages/$1/$1.1/opam
      git add .; git -c user.name=t -c user.email=t@example.com commit -qm $1 --date 2020-02-03T12:00; }
    publish pinned; commit=$(git rev-parse HEAD); publish later
    step repositories fetch coq-released file:///tmp/archive $commit
    step repositories add coq-released
    opam list --safe --short --repos coq-released --all
    cat /opt/coqtainer/repositories/coq-released/.date
    ! sh /opt/coqtainer/opam/repositories.sh fetch gone file:///tmp/gone $commit`;
  expect(await run('', script, { withToolchain: false })).toMatchObject({
    succeeded: true,
    stdout: 'pinned\n2020-02-03\nE: Could not fetch the repository gone.\n',
  });
});
