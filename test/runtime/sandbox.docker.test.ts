/** What every runtime's sandbox promises. `apptainer.docker.test.ts` runs this file on Apptainer too. */
import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';

import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';

import { imageBuild } from '../../src/index.js';
import { connectRuntime } from '../../src/runtime/connect.js';
import { KILLED } from '../../src/runtime/sandbox.js';
import { runsOnHost } from '../support/processes.js';

let runtime, image;

beforeAll(async () => {
  const lock = await imageBuild('examples/sorting', { coq: '8.20' });
  runtime = await connectRuntime({});
  image = (await runtime.images.find(lock.image)).id;
});

function newTree() {
  const id = `coqtainer-${randomUUID()}`;
  onTestFinished(() => runtime.trees.removeIfIdle(id));
  return { id, key: { origin: id, image, inputs: 'inputs', setup: 'setup' } };
}

const start = (options) =>
  runtime.startSandbox({ image, memory: 2 ** 28, tree: newTree(), ...options });
const shell = (script, more) => ({ argv: ['bash', '-c', script], ...more });
const output = async (sandbox, script) => String(await sandbox.run(shell(script)));

test('a command gets its arguments, folder, variables and input, and gives its output and code', async () => {
  await using sandbox = await start();
  const awkward = `a 'b' "c"\n$(d) é\\`;
  const argv = ['sh', '-c', 'pwd; printf %s "$1$X"; wc -c; echo no >&2; exit 3', 'sh', awkward];
  const command = { argv, cwd: '/tmp', env: { X: awkward } };
  expect(await sandbox.attempt(command, [Buffer.alloc(2 ** 22)])).toEqual({
    code: 3,
    stdout: Buffer.from(`/tmp\n${awkward}${awkward}${2 ** 22}\n`),
    stderrTail: 'no\n',
    fault: undefined,
  });
  expect(await sandbox.run(shell('head -c 9m /dev/zero'))).toHaveLength(9 * 2 ** 20);
  expect(await sandbox.attempt(shell('true'), [Buffer.alloc(2 ** 22)])).toMatchObject({ code: 0 });
  expect(await sandbox.attempt({ argv: ['no-such-program'] })).toMatchObject({ code: 127 });
  expect(await sandbox.attempt(shell('true', { cwd: '/none' }))).toMatchObject({ code: 126 });
});

test('a command is over when it exits, even if it has left a process with its output', async () => {
  await using sandbox = await start();
  expect(await output(sandbox, 'sleep 600 & echo done')).toBe('done\n');
});

test('it has no root, no capability, no network, and only its two folders to write to', async () => {
  await using sandbox = await start();
  expect(await output(sandbox, 'id -u')).not.toBe('0\n');
  expect(await output(sandbox, 'cat /proc/self/status')).toMatch(
    /CapEff:\s+0+\n[^]*NoNewPrivs:\s+1\n[^]*Seccomp:\s+2\n/,
  );
  expect(await output(sandbox, 'tail -n +2 /proc/net/route')).toBe('');
  const writable =
    'for at in / /usr /opt /home /.coqtainer /tmp /work; do touch $at/x && echo $at; done';
  expect(await output(sandbox, writable)).toBe('/tmp\n/work\n');
});

test("it has neither the user's home nor any variable of the host", async () => {
  const home = process.env.HOME;
  onTestFinished(() => vi.unstubAllEnvs());
  for (const name of ['SECRET', 'http_proxy', 'APPTAINERENV_SECRET'])
    vi.stubEnv(name, 'of-the-host');
  vi.stubEnv('APPTAINER_BIND', `${home}:/mnt`);
  await using sandbox = await start();
  expect(await output(sandbox, 'cat /proc/[0-9]*/environ; true')).not.toContain('of-the-host');
  expect(await output(sandbox, 'echo $HOME $LANG $(uname -n)')).toBe('/tmp C.UTF-8 coqtainer\n');
  expect(await output(sandbox, `ls /mnt "${home}" 2>&- | grep -v : | xargs`)).toBe('\n');
});

test('a process can be interrupted and killed, by itself or with all others', async () => {
  await using sandbox = await start();
  const waiting = async (script) => {
    const child = await sandbox.spawn(shell(`${script}; echo; while :; do sleep 0.1; done`));
    const chunks = child.stdout[Symbol.asyncIterator]();
    await chunks.next();
    const ended = text({ [Symbol.asyncIterator]: () => chunks }).then(() => child.exit());
    return { kill: child.kill, ended };
  };
  const [polite, single, other] = await Promise.all(['trap "exit 7" INT', ':', ':'].map(waiting));
  await polite.kill('INT');
  expect(await polite.ended).toMatchObject({ code: 7 });
  await single.kill();
  expect(await single.ended).toMatchObject({ code: KILLED, fault: 'killed' });
  await sandbox.killAll();
  expect(await other.ended).toMatchObject({ code: KILLED, fault: 'killed' });
  expect(await output(sandbox, 'echo alive')).toBe('alive\n');
});

test('a process that takes too much memory is killed, and no other', async () => {
  await using sandbox = await start();
  const bystander = await sandbox.spawn({ argv: ['cat'] });
  const hog = ['perl', '-e', 'push @all, "x" x 2**20 for 1..600; sleep 60'];
  expect(await sandbox.attempt({ argv: hog })).toMatchObject({ code: KILLED, fault: 'killed' });
  bystander.stdin.end('alive');
  expect(await text(bystander.stdout)).toBe('alive');
});

test('memory that forks share counts once', async () => {
  await using sandbox = await start();
  const forks = 'push @all, "x" x 2**20 for 1..100; fork; fork; sleep 1; 1 while wait > 0; print 1';
  expect(String(await sandbox.run({ argv: ['perl', '-e', forks] }))).toBe('1111');
});

test.for(['closed', 'aborted'])('no process is left once it is %s', async (how) => {
  const [stop, mark] = [new AbortController(), randomUUID()];
  const sandbox = await start({ signal: stop.signal });
  await sandbox.run(shell(`setsid sh -c 'sleep 600; : ${mark}' <&- >&- 2>&- &`));
  await expect.poll(() => runsOnHost(mark)).toBe(true);
  if (how === 'aborted') stop.abort(new Error('Stopped.'));
  else await sandbox.close();
  await expect.poll(() => runsOnHost(mark)).toBe(false);
  await sandbox.close();
  await expect(sandbox.run(shell('true'))).rejects.toThrow(
    how === 'aborted' ? 'Stopped.' : 'failed while running a command',
  );
});

test('a dozen sandboxes share a signal without a warning from Node, and it stops them all', async () => {
  using warn = vi.spyOn(process, 'emitWarning');
  const stop = new AbortController();
  const sandboxes = await Promise.all(
    Array.from({ length: 12 }, () => start({ signal: stop.signal })),
  );
  stop.abort(new Error('Stopped.'));
  for (const sandbox of sandboxes)
    await expect(sandbox.run(shell('true'))).rejects.toThrow('Stopped.');
  expect(warn).not.toHaveBeenCalled();
});

test('a tree outlives its sandbox, is read-only as a seed, and is removed only when idle', async () => {
  const tree = newTree();
  {
    await using builder = await start({ tree });
    await builder.run(shell('echo built >file; mkdir -p shut/in; chmod 0 shut'));
  }
  expect(await runtime.trees.find({ origin: tree.id, inputs: 'inputs' })).toEqual([tree.id]);
  expect(await runtime.trees.find({ origin: tree.id, inputs: 'other' })).toEqual([]);
  {
    await using fork = await start({ tree: undefined, seed: tree.id });
    expect(await output(fork, 'rm -f /seed/file; cp /seed/file . && cat file')).toBe('built\n');
    expect(await runtime.images.inUse()).toContain(image);
    expect(await runtime.trees.removeIfIdle(tree.id)).toBe(false);
  }
  expect(await runtime.trees.removeIfIdle(tree.id)).toBe(true);
  expect(await runtime.trees.find({ origin: tree.id })).toEqual([]);
});
