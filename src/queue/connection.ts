/**
 * Connects to Redis. Its libraries are loaded on demand, so runs without a queue skip that cost.
 */
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';

import { listenForAbort } from '../collections/abort.js';
import { optionalPackage } from '../host/optional-package.js';
import { CoqtainerError, messageOf } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';

export interface QueueOptions extends TaskContext {
  /**
   * The server's URL, such as `redis://:PASSWORD@HOST:6379/0`. Each database is a separate queue.
   */
  queue: string;
}

export const QUEUE_NAME = 'coqtainer';
const RECONNECT_MS = 1000;

/** Once open, the connection survives a restart of the server: requests wait until it is back. */
export class QueueConnection implements AsyncDisposable {
  readonly queue: Bull.Queue<unknown, unknown>;

  private constructor(
    readonly bull: typeof Bull,
    readonly redis: Redis,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.queue = new bull.Queue(QUEUE_NAME, { connection: redis });
    this.queue.on('error', () => undefined);
  }

  static async open({ queue: url, onProgress, signal }: QueueOptions): Promise<QueueConnection> {
    if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
      // The URL may contain a password, so the message does not repeat it.
      throw new CoqtainerError('usage', "That is no queue's URL.", {
        hint: 'Give redis://[:PASSWORD@]HOST[:PORT][/DATABASE].',
      });
    }
    const [bull, { Redis }] = await optionalPackage(
      'A queue',
      Promise.all([import('bullmq'), import('ioredis')]),
    );
    const { host } = new URL(url);
    const redis = new Redis(url, {
      lazyConnect: true,
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MS,
    });
    let cause: unknown;
    redis.on('error', (error) => (cause = error));
    await redis.connect().catch((error: unknown) => (cause ??= error));
    if (cause !== undefined) {
      redis.disconnect();
      throw new CoqtainerError(
        'queue-failed',
        `Could not use Redis at ${host}: ${messageOf(cause)}`,
        {
          hint: 'Check that it is running at that address and that the password is right. Without --queue, no Redis is needed.',
          cause,
        },
      );
    }

    let isUp = true;
    redis.on('reconnecting', () => {
      if (isUp) onProgress?.({ type: 'warning', text: `Lost Redis at ${host}; waiting for it` });
      isUp = false;
    });
    redis.on('ready', () => (isUp = true));
    return new QueueConnection(bull, redis, signal);
  }

  /** A request waits for as long as the server is down, so only `signal` can cancel it. */
  async unlessAborted<T>(request: Promise<T>): Promise<T> {
    const { signal } = this;
    let stop = (): void => undefined;
    const aborted = new Promise<void>((resolve) =>
      listenForAbort(signal, (stop = () => resolve())),
    );
    try {
      request.catch(() => undefined);
      if (!signal?.aborted) await Promise.race([request, aborted]);
      signal?.throwIfAborted();
      return await request;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.redis.disconnect();
    await this.queue.close().catch(() => undefined);
  }
}
