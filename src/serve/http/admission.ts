/** Bounds the work that has been accepted, and cancels that of a client that leaves. */
import type { ServerResponse } from 'node:http';

import { HttpError } from './errors.js';

/** No client sees this status. It is the one that proxies log for the same event. */
const CLIENT_LEFT = 499;

export class Admission {
  /** How many attempts and tactics are unanswered. */
  unanswered = 0;

  constructor(private readonly capacity: number) {}

  async run<T>(
    size: number,
    response: ServerResponse,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    if (size > this.capacity)
      throw new HttpError(413, `Send at most ${this.capacity} at once, which is --queue-size.`);
    if (this.unanswered + size > this.capacity)
      throw new HttpError(429, 'The queue is full. Try again shortly.', { 'Retry-After': '1' });

    const cancellation = new AbortController();
    const leave = () => cancellation.abort(new HttpError(CLIENT_LEFT, 'The client has left.'));
    if (response.destroyed) leave();
    response.once('close', leave);
    this.unanswered += size;
    try {
      return await work(cancellation.signal);
    } catch (error) {
      cancellation.abort(error); // The rest of its work has no reader either.
      throw error;
    } finally {
      response.off('close', leave);
      this.unanswered -= size;
    }
  }
}
