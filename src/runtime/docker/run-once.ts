import { Readable } from 'node:stream';

import type Docker from 'dockerode';

import type { ScriptResult } from '../runtime.js';
import { demultiplex } from './frames.js';
import { CONTAINER_LABELS } from './labels.js';

/** The container removes itself, even if we are killed, so it must report success in its output. */
const SUCCESS_MARK = '\nsucceeded\n';

/** Runs a trusted script to inspect an image, as the image's default user and with no network. */
export async function runOnce(
  docker: Docker,
  image: string,
  script: string,
  parameters: string[] = [],
): Promise<ScriptResult> {
  const container = await docker.createContainer({
    Image: image,
    Entrypoint: ['sh', '-c', `(${script}\n) && printf '${SUCCESS_MARK}'`, 'sh', ...parameters],
    Cmd: [],
    Labels: CONTAINER_LABELS,
    HostConfig: { AutoRemove: true, NetworkMode: 'none' },
  });
  let socket: Readable | undefined;
  try {
    socket = Readable.from(await container.attach({ stream: true, stdout: true, stderr: true }));
    await container.start();
    const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    for await (const { stream, bytes } of demultiplex(socket)) output[stream].push(bytes);

    const stdout = Buffer.concat(output.stdout).toString();
    const succeeded = stdout.endsWith(SUCCESS_MARK);
    return {
      succeeded,
      stdout: succeeded ? stdout.slice(0, -SUCCESS_MARK.length) : stdout,
      stderr: Buffer.concat(output.stderr).toString(),
    };
  } finally {
    socket?.destroy();
    await container.remove({ force: true }).catch(() => undefined);
  }
}
