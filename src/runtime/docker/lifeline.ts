import { once } from 'node:events';
import type { Duplex } from 'node:stream';

import type Docker from 'dockerode';

import { hijack } from './hijack.js';

/** dockerode's types omit `destroy`. */
type Socket = NodeJS.ReadWriteStream & Pick<Duplex, 'destroy'>;

const PATIENCE_MS = 30_000;

/**
 * A container's first process. It lives while we hold its input open, so it ends even if we are
 * killed, and it reaps orphans. It needs no fork to kill, so it can end a fork bomb, and no exec can.
 */
export const FIRST_PROCESS = [
  'bash',
  '-c',
  'while read -r order; do [ "$order" != kill ] || kill -KILL -1 2>&-; echo; done',
];

/** Our end of the connection to that process. */
export class Lifeline {
  private readonly cutting = new AbortController();
  private lastOrder = Promise.resolve(true);

  private constructor(private readonly socket: Socket) {
    const noteCut = () => this.cutting.abort();
    socket.on('error', noteCut).on('end', noteCut).on('close', noteCut).resume();
  }

  static async attach(container: Docker.Container): Promise<Lifeline> {
    const streams = { stream: true, stdin: true, stdout: true };
    const socket = await hijack((raw) => container.attach({ ...raw, ...streams }));
    return new Lifeline(socket as Socket);
  }

  /** Tells whether the container was still there to answer. */
  send(order: 'ping' | 'kill'): Promise<boolean> {
    return (this.lastOrder = this.lastOrder.then(() => this.exchange(order)));
  }

  cut(): void {
    this.socket.destroy();
  }

  private async exchange(order: string): Promise<boolean> {
    const timer = setTimeout(() => this.cut(), PATIENCE_MS);
    try {
      this.socket.write(`${order}\n`);
      await once(this.socket, 'data', { signal: this.cutting.signal });
      return true;
    } catch {
      return false;
    } finally {
      clearTimeout(timer);
    }
  }
}
