/**
 * A per-user dockerd, for machines that have none running. It does not change the host's network.
 */
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { execa } from 'execa';

import { requireProgram } from '../../host/programs.js';
import { CoqtainerError, messageOf } from '../../model/errors.js';
import { lastLines } from '../../text/wording.js';
import { type DockerEngine, reachEngine } from './engine.js';
import { type PrivateEngineLayout, privateEngineLayout } from './private-layout.js';

const TIMEOUT_MS = 90_000;
const POLL_MS = 200;

/** Starts the private engine, unless it is already running, and waits until it answers. */
export async function startPrivateEngine(): Promise<DockerEngine> {
  const layout = privateEngineLayout();
  if ((await daemonPid(layout)) === undefined) await launch(layout);

  for (const deadline = Date.now() + TIMEOUT_MS; ;) {
    const engine = await reachEngine({ host: `unix://${layout.socket}` });
    if (!('problem' in engine)) return engine;
    await sleep(POLL_MS);
    if (Date.now() > deadline || (await daemonPid(layout)) === undefined) {
      throw new CoqtainerError('engine-failed', 'The private Docker engine did not start.', {
        hint: 'Fix the problem in the log, or point DOCKER_HOST at an engine elsewhere.',
        log: layout.log,
        output: lastLines(await readFile(layout.log, 'utf8'), 3),
      });
    }
  }
}

/** Stops the private engine and keeps its images. Returns whether it was running. */
export async function stopPrivateEngine(): Promise<boolean> {
  const layout = privateEngineLayout();
  const pid = await daemonPid(layout);
  if (pid === undefined) return false;

  await runAsRoot('kill "$1"', [String(pid)]);
  for (const deadline = Date.now() + TIMEOUT_MS; (await daemonPid(layout)) === pid;) {
    if (Date.now() > deadline) {
      throw new CoqtainerError('engine-failed', 'The private Docker engine did not stop.', {
        hint: `End it with \`sudo kill -9 ${pid}\`; its images are safe.`,
        log: layout.log,
      });
    }
    await sleep(POLL_MS);
  }
  return true;
}

async function launch(layout: PrivateEngineLayout): Promise<void> {
  if (process.platform !== 'linux') {
    throw new CoqtainerError('no-engine', 'A private Docker engine runs only on Linux.', {
      hint: 'Start Docker Desktop, or point DOCKER_HOST at an engine elsewhere.',
    });
  }
  const dockerd = await requireProgram('dockerd', 'to start a private engine');
  await mkdir(path.dirname(layout.config), { recursive: true });
  // An empty file keeps the settings in /etc/docker from clashing with the flags.
  await writeFile(layout.config, '{}\n');
  await writeFile(layout.log, '');

  // A killed engine leaves pid files, which block the next start if their pids have been reused.
  const script = `runtime=$1 log=$2 && shift 2 && mkdir -p -m 755 "$runtime" &&
    rm -f "$runtime/docker.pid" "$runtime/exec/containerd/containerd.pid" &&
    PATH=$PATH:/usr/sbin:/sbin setsid --fork "$@" </dev/null >>"$log" 2>&1`;
  await runAsRoot(script, [layout.runtime, layout.log, dockerd, ...daemonFlags(layout)]);
}

export function daemonFlags({ config, data, runtime, socket }: PrivateEngineLayout): string[] {
  return [
    `--config-file=${config}`,
    `--data-root=${data}`,
    `--exec-root=${runtime}/exec`,
    `--pidfile=${runtime}/docker.pid`,
    `--host=unix://${socket}`,
    `--group=${process.getgid?.() ?? 0}`,
    `--containerd-namespace=${path.basename(runtime)}`,
    '--bridge=none',
    '--iptables=false',
    '--ip6tables=false',
    '--ip-forward=false',
    '--ip-masq=false',
  ];
}

/** Found by its command line, since a pid file may be stale or not yet written. */
async function daemonPid({ data }: PrivateEngineLayout): Promise<number | undefined> {
  const entries = await readdir('/proc').catch(() => []);
  for (const pid of entries.filter((entry) => /^\d+$/.test(entry))) {
    const commandLine = await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '');
    const [program = '', ...flags] = commandLine.split('\0');
    if (path.basename(program) === 'dockerd' && flags.includes(`--data-root=${data}`)) {
      return Number(pid);
    }
  }
  return undefined;
}

async function runAsRoot(script: string, parameters: string[]): Promise<void> {
  const shell = ['-c', script, 'sh', ...parameters];
  const result =
    process.getuid?.() === 0
      ? await execa('sh', shell, { reject: false })
      : await execa(await requireProgram('sudo', 'to run dockerd as root'), ['sh', ...shell], {
          reject: false,
          stdin: 'inherit',
        });
  if (!result.failed) return;
  const cause = result.stderr || messageOf(result);
  throw new CoqtainerError('engine-failed', `Could not control the private engine: ${cause}`, {
    hint: 'It needs root or sudo. Without either, point DOCKER_HOST at an engine elsewhere.',
  });
}
