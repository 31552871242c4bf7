import { listenForAbort } from './abort.js';

export interface Window<T> {
  /** Reading pauses while the items whose results were not yet taken weigh more than this. */
  capacity: number;
  weightOf: (item: T) => number;
  signal?: AbortSignal;
}

/**
 * Starts `work` on each item as it comes, and yields the results in the items' order. A result does
 * not wait for the next item, and the first failure does not wait for the results before it.
 */
export async function* mapInOrder<T, R>(
  items: Iterable<T> | AsyncIterable<T>,
  work: (item: T) => Promise<R>,
  { capacity, weightOf, signal }: Window<T>,
): AsyncGenerator<R> {
  const pending: { weight: number; done?: { result: R } }[] = [];
  const state: { load: number; isRead?: true; isOver?: true; failure?: { error: unknown } } = {
    load: 0,
  };
  let waiters: (() => void)[] = [];
  const change = () => new Promise<void>((resolve) => waiters.push(resolve));
  const notify = () => {
    for (const wake of waiters) wake();
    waiters = [];
  };
  const fail = (error: unknown) => {
    state.failure ??= { error };
    notify();
  };

  const isFull = () => state.load > capacity && !state.isOver;
  const read = async () => {
    for await (const item of items) {
      if (state.isOver) return;
      const entry: (typeof pending)[number] = { weight: weightOf(item) };
      pending.push(entry);
      state.load += entry.weight;
      work(item).then((result) => {
        entry.done = { result };
        notify();
      }, fail);
      while (isFull()) await change();
    }
    state.isRead = true;
    notify();
  };

  listenForAbort(signal, notify);
  // It is not waited for, since it may be waiting for input that never comes.
  read().catch(fail);
  try {
    while (pending.length > 0 || !state.isRead) {
      signal?.throwIfAborted();
      const [first] = pending;
      if (first?.done) {
        pending.shift();
        state.load -= first.weight;
        notify();
        yield first.done.result;
      } else if (state.failure) throw state.failure.error;
      else await change();
    }
  } finally {
    signal?.removeEventListener('abort', notify);
    state.isOver = true;
    notify();
  }
}
