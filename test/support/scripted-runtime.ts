/**
 * A runtime with no engine and no Coq, for fast tests of what we decide around a build. It keeps
 * images and trees in memory, and answers the few commands that we run in a sandbox.
 */
import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';

import tar from 'tar-stream';
import { onTestFinished, vi } from 'vitest';

import * as provers from '../../src/coq/start-prover.js';
import * as apt from '../../src/image/host-apt.js';
import { CoqtainerError } from '../../src/index.js';
import { PROJECT_FOLDER } from '../../src/project/build-systems/build-system.js';
import * as docker from '../../src/runtime/docker/connect.js';
import { ImageBuildError } from '../../src/runtime/runtime.js';
import { exitWith, Sandbox, SEED_FOLDER } from '../../src/runtime/sandbox.js';
import { packArchive, textMember } from '../../src/runtime/transfer.js';
import { freshPath } from './files.js';
import { scriptedProvers } from './scripted-prover.js';

/**
 * Makes every command of this test use a scripted runtime and scripted provers, and returns the runtime.
 * `compile({ file, text, coq, packages, script })` returns nothing if coqc accepts a file, and else what it
 * prints. `opamIsDown` fails the images that opam must fetch a repository for.
 */
export function useScriptedRuntime({ compile = () => undefined, opamIsDown = true, prover } = {}) {
  const runtime = new ScriptedRuntime(compile, opamIsDown);
  vi.stubEnv('COQTAINER_HOME', freshPath('home'));
  vi.stubEnv('COQTAINER_REGISTRY', 'none');
  const spies = [
    vi
      .spyOn(docker, 'connectEngine')
      .mockImplementation(async () => (runtime.connections++, runtime)),
    // Asking apt would take most of each test's time.
    vi.spyOn(apt, 'readHostApt').mockResolvedValue(apt.NO_APT_SETTINGS),
    vi.spyOn(provers, 'startProver').mockImplementation(scriptedProvers(prover).start),
  ];
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    vi.unstubAllEnvs();
  });
  return runtime;
}

/** A `compile` by which a file with `Only 8.16.` compiles on no other Coq, and `Broken.` on none. */
export function compileByText({ text, coq }) {
  const only = /Only (\d+\.\d+)\./.exec(text)?.[1] ?? '';
  return text.includes('Broken.') || !coq.startsWith(only)
    ? `Error: Not on Coq ${coq}.`
    : undefined;
}

class ScriptedRuntime {
  id = randomUUID();
  usesRegistry = false;
  connections = 0;
  /** The Coq of each traced build. */
  builds = [];
  openSandboxes = 0;
  #trees = new Map();

  trees = {
    find: async (wanted) =>
      [...this.#trees]
        .filter(([, { key }]) => Object.keys(wanted).every((field) => key[field] === wanted[field]))
        .map(([id]) => id),
    removeIfIdle: async (id) => void (this.#trees.get(id)?.users || this.#trees.delete(id)),
  };

  constructor(compile, opamIsDown) {
    this.compile = compile;
    this.images = this.builder = new ScriptedImages(opamIsDown);
  }

  async machine() {
    return { architecture: 'x86_64', cpus: 2, memory: 2 ** 33 };
  }

  async startSandbox({ image, tree: { id, key }, seed, signal }) {
    if (!this.#trees.has(id)) this.#trees.set(id, { key, files: new Map(), users: 0 });
    const [tree, seeded] = [this.#trees.get(id), this.#trees.get(seed)];
    const count = (change) =>
      ([tree.users, this.openSandboxes] = [tree.users + change, this.openSandboxes + change]);
    count(1);
    const settings = { image: await this.images.find(image), seed: seeded?.files, signal };
    return new ScriptedSandbox(this, tree.files, settings, () => count(-1));
  }

  failure(doing, cause) {
    return new CoqtainerError('engine-failed', `Failed while ${doing}: ${cause}`, { hint: '' });
  }
}

class ScriptedImages {
  /** The names of the images that were built, in order. */
  built = [];
  failedBuilds = 0;
  /** Whether opam has a solution for the dependencies with this Coq. */
  solves = () => true;
  byId = new Map();
  byName = new Map();

  constructor(opamIsDown) {
    this.opamIsDown = opamIsDown;
  }

  async find(name) {
    const base = { id: name, digest: name, layers: [], packages: [] };
    return name.startsWith('coqtainer/base:')
      ? base
      : (this.byName.get(name) ?? this.byId.get(name));
  }

  async listOwn() {
    return [...this.byName].map(([name, image]) => ({ ...image, name }));
  }

  async build({ context, onOutput }) {
    const dockerfile = String(await buffer(context[0].open()));
    if (this.opamIsDown && dockerfile.includes('repositories.sh fetch')) {
      this.failedBuilds++;
      onOutput('E: Could not fetch the repository default.\n');
      throw new ImageBuildError('The command returned 1');
    }
    const parent = await this.find(/ARG BASE=(.*)/.exec(dockerfile)[1]);
    const solvedFor =
      /dependencies\.sh check .*?-?co(?:q|re)\.(\S+)/.exec(dockerfile)?.[1] ??
      (dockerfile.includes('dependencies.sh install') && parent.coq);
    if (solvedFor && !this.solves(solvedFor)) {
      onOutput('[ERROR] No solution for project.1: * Missing dependency\n');
      throw new ImageBuildError('The command returned 1');
    }
    const added = [...dockerfile.matchAll(/^ {6}(\S+) \\$/gm)].map(([, name]) => name);
    const id = randomUUID();
    const coq = /^# Coq (\S+) from/m.exec(dockerfile)?.[1] ?? parent.coq;
    this.byId.set(id, {
      id,
      coq,
      layers: [...parent.layers, id],
      packages: [...parent.packages, ...added],
    });
    return id;
  }

  async publish(id, name, metadata) {
    this.built.push(name);
    return this.byName.set(name, { ...this.byId.get(id), metadata }).get(name);
  }

  /** The one script that we run on a Debian image lists its contents. */
  async run(id) {
    const { coq = '', packages } = this.byId.get(id);
    const stdout = [`coq ${coq} 5.3.0`, ...packages.map((name) => `debian ${name} 1`)].join('\n');
    return { succeeded: true, stdout, stderr: '' };
  }

  async discard(id) {
    this.byId.delete(id);
  }

  markUsed = async () => undefined;
}

class ScriptedSandbox extends Sandbox {
  constructor(runtime, files, settings, onClose) {
    super();
    Object.assign(this, { runtime, files, ...settings, onClose });
  }

  async spawn(command) {
    this.signal?.throwIfAborted();
    const stdin = new PassThrough();
    const result = { code: 0, stderr: '' };
    const answer = this.#answer(command, () => buffer(stdin), result);
    async function* stdout() {
      yield Buffer.from((await answer) ?? '');
    }
    return { stdin, stdout: stdout(), exit: async () => exitWith(result.code, result.stderr) };
  }

  killAll = async () => undefined;

  async close() {
    this.onClose?.();
    this.onClose = undefined;
  }

  async #answer({ argv, onStderr }, input, result) {
    const { files, seed } = this;
    const [line, last] = [argv.join(' '), argv.at(-1)];
    const under = (folder) => [...files.keys()].filter((path) => path.startsWith(folder));
    const sources = under(PROJECT_FOLDER).filter((path) => path.endsWith('.v'));

    if (argv[0] === 'strace') return this.#trace(sources, onStderr, result);
    if (argv[0] === 'find')
      return line.includes('sha256sum') ? '' : sources.map((path) => `f${path}`).join('\0');
    if (argv[0] === 'tar') {
      const paths = String(await input())
        .split('\0')
        .filter((path) => files.has(path));
      return buffer(packArchive(paths.map((path) => textMember(path, files.get(path)))));
    }
    if (argv[0] === 'cat')
      return (last.startsWith(SEED_FOLDER) ? seed : files)?.get(posix.basename(last));
    if (line.includes('command -v')) return 'sertop\nprobe';

    if (line.includes('tar -x')) {
      for await (const entry of Readable.from([await input()]).pipe(tar.extract()))
        files.set(posix.join(last, entry.header.name), await buffer(entry));
    } else if (line.includes('cat >')) {
      files.set(last, await input());
    } else if (argv[0] === 'cp') {
      for (const [path, content] of seed) if (path.startsWith(last)) files.set(path, content);
    } else if (argv[0] === 'xargs') {
      for (const path of String(await input()).split('\0')) files.delete(path);
    } else if (argv[0] === 'rm') {
      for (const path of under(PROJECT_FOLDER)) files.delete(path);
    } else if (!/^(chmod|tail) |du -sk|coqc -time|mkfifo/.test(line)) {
      throw new Error(`The scripted sandbox does not know: ${line}`);
    }
    return undefined;
  }

  /** What strace would print for a build that calls coqc on each file. */
  #trace(sources, onStderr, result) {
    const { coq, packages } = this.image;
    this.runtime.builds.push(coq);
    const exec = (pid, program, ...args) =>
      `${pid} execve("${program}", ${JSON.stringify([program, ...args])}, ["PWD=${PROJECT_FOLDER}"]) = 0`;
    const calls = sources.flatMap((path, i) => {
      const file = posix.relative(PROJECT_FOLDER, path);
      const error = this.runtime.compile({
        file,
        text: String(this.files.get(path)),
        coq,
        packages,
        script: String(this.files.get('/tmp/build.sh')),
      });
      const place = `File "./${file}", line 1, characters 0-1:\n`;
      if (error) onStderr(Buffer.from(`${error.startsWith('Error') ? place : ''}${error}\n\n`));
      if (error) result.code = 2;
      return [exec(i + 2, 'coqc.real', file), `${i + 2} +++ exited with ${error ? 1 : 0} +++`];
    });
    return [exec(1, 'sh'), ...calls, `1 +++ exited with ${result.code} +++`, ''].join('\n');
  }
}
