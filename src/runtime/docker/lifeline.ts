import { once } from 'node:events';
import type { Duplex } from 'node:stream';

import type Docker from 'dockerode';

import { hijack } from './hijack.js';

/** dockerode's types omit `destroy`. */
type Socket = NodeJS.ReadWriteStream & Pick<Duplex, 'destroy'>;

const REPLY_TIMEOUT_MS = 30_000;

/**
 * A container's first process. It runs only while we hold its stdin open, so it exits even if we
 * are killed, and it reaps orphans. It can kill without forking, so it can stop a fork bomb, which
 * `docker exec` cannot.
 */
export const FIRST_PROCESS = [
  'bash',
  '-c',
  'while read -r order; do [ "$order" != kill ] || kill -KILL -1 2>&-; echo; done',
];

/** Our end of the connection to that process. */
export class Lifeline {
  private readonly disconnected = new AbortController();
  private lastRequest = Promise.resolve(true);

  private constructor(private readonly socket: Socket) {
    const onDisconnect = () => this.disconnected.abort();
    socket.on('error', onDisconnect).on('end', onDisconnect).on('close', onDisconnect).resume();
  }

  static async attach(container: Docker.Container): Promise<Lifeline> {
    const streams = { stream: true, stdin: true, stdout: true };
    const socket = await hijack((raw) => container.attach({ ...raw, ...streams }));
    return new Lifeline(socket as Socket);
  }

  /** Sends a request, and returns whether the container was still there to answer. */
  send(request: 'ping' | 'kill'): Promise<boolean> {
    return (this.lastRequest = this.lastRequest.then(() => this.exchange(request)));
  }

  cut(): void {
    this.socket.destroy();
  }

  private async exchange(request: string): Promise<boolean> {
    const timer = setTimeout(() => this.cut(), REPLY_TIMEOUT_MS);
    try {
      this.socket.write(`${request}\n`);
      await once(this.socket, 'data', { signal: this.disconnected.signal });
      return true;
    } catch {
      return false;
    } finally {
      clearTimeout(timer);
    }
  }
}
