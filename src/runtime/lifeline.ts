/**
 * Our end of the connection to a sandbox's first process. That process runs only while we hold its
 * stdin open, so it exits even if we are killed. It answers each order with a line.
 */
import { once } from 'node:events';
import type { Duplex } from 'node:stream';

/** dockerode's types omit `destroy`. */
export type Socket = NodeJS.ReadWriteStream & Pick<Duplex, 'destroy'>;

const REPLY_TIMEOUT_MS = 30_000;

export class Lifeline {
  private readonly disconnected = new AbortController();
  private lastOrder = Promise.resolve(true);

  constructor(private readonly socket: Socket) {
    const onDisconnect = () => this.disconnected.abort();
    socket.on('error', onDisconnect).on('end', onDisconnect).on('close', onDisconnect).resume();
  }

  /** Returns whether the process was still there to answer. It does nothing else for `ping`. */
  send(order: string): Promise<boolean> {
    return (this.lastOrder = this.lastOrder.then(() => this.exchange(order)));
  }

  cut(): void {
    this.socket.destroy();
  }

  private async exchange(order: string): Promise<boolean> {
    const timer = setTimeout(() => this.cut(), REPLY_TIMEOUT_MS);
    try {
      this.socket.write(`${order}\n`);
      await once(this.socket, 'data', { signal: this.disconnected.signal });
      return true;
    } catch {
      return false;
    } finally {
      clearTimeout(timer);
    }
  }
}
