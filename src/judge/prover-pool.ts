/** Shares a fixed number of provers among jobs, and keeps each warm for the place that it last served. */
import { partitionPoint } from '../collections/binary-search.js';

/** What a prover is started for, such as a file. */
export interface Place<P> {
  key: string;
  /** Moving between the places of one group is cheaper than between groups. */
  group: string;
  start: () => Promise<P>;
}

export interface Job<P, T> {
  /** Where in the place it is. Later ones run first, since going back is free and going on is not. */
  locate?: (prover: P) => Promise<number>;
  run: (prover: P) => Promise<T>;
}

interface Waiting<P> extends Job<P, void> {
  fail: (error: unknown) => void;
}

interface Queue<P> {
  place: Place<P>;
  unlocated: Waiting<P>[];
  /** The last one is next. */
  located: { job: Waiting<P>; position: number }[];
  /** How many jobs have left the two lists and are not done. */
  running: number;
}

interface Slot<P> {
  warm?: { place: Place<P>; prover: P };
  serving?: { queue: Queue<P>; done: Promise<void> };
}

export class ProverPool<P extends AsyncDisposable> implements AsyncDisposable {
  /** In the order of their oldest jobs. */
  private readonly queues = new Map<string, Queue<P>>();
  /** The least recently used comes first. */
  private readonly slots: Set<Slot<P>>;
  private isClosed = false;

  constructor(size: number) {
    this.slots = new Set(Array.from({ length: size }, () => ({})));
  }

  run<T>(place: Place<P>, { locate, run }: Job<P, T>): Promise<T> {
    const queue = this.queues.get(place.key) ?? { place, unlocated: [], located: [], running: 0 };
    this.queues.set(place.key, queue);
    return new Promise((resolve, fail) => {
      queue.unlocated.push({ locate, run: (prover) => run(prover).then(resolve), fail });
      // Jobs that come together are shared out together.
      setImmediate(() => this.dispatch());
    });
  }

  /** Waits for the jobs that are running. The others are never answered. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.isClosed = true;
    await Promise.all(
      [...this.slots].map(async (slot) => {
        await slot.serving?.done;
        await slot.warm?.prover[Symbol.asyncDispose]();
      }),
    );
  }

  private dispatch(): void {
    for (let next; !this.isClosed && (next = this.nextAssignment());) {
      const [slot, queue] = next;
      const done = this.serve(slot, queue).then(() => {
        slot.serving = undefined;
        this.slots.delete(slot);
        this.slots.add(slot);
        if (sizeOf(queue) + queue.running === 0 && this.serversOf(queue) === 0)
          this.queues.delete(queue.place.key);
        this.dispatch();
      });
      slot.serving = { queue, done };
    }
  }

  /** A place gets a second prover only if no other place is waiting for its first. */
  private nextAssignment(): [Slot<P>, Queue<P>] | undefined {
    const idle = [...this.slots].filter(({ serving }) => !serving);
    const [coldest] = idle;
    if (!coldest) return undefined;
    const waiting = [...this.queues.values()].filter((queue) => sizeOf(queue) > 0);
    for (const slot of idle) {
      const own = waiting.find(({ place }) => place.key === slot.warm?.place.key);
      if (own) return [slot, own];
    }
    const unserved = waiting.filter((queue) => this.serversOf(queue) === 0);
    const queue =
      unserved.find(({ place }) => place.group === coldest.warm?.place.group) ??
      unserved[0] ??
      waiting.find((each) => sizeOf(each) + each.running > this.serversOf(each));
    return queue && [coldest, queue];
  }

  private serversOf(queue: Queue<P>): number {
    return [...this.slots].filter(({ serving }) => serving?.queue === queue).length;
  }

  private async serve(slot: Slot<P>, queue: Queue<P>): Promise<void> {
    const { place, unlocated, located } = queue;
    try {
      if (slot.warm?.place.key !== place.key) {
        const { warm } = slot;
        slot.warm = undefined;
        await warm?.prover[Symbol.asyncDispose]();
        slot.warm = { place, prover: await place.start() };
      }
    } catch (error) {
      for (const job of [...unlocated.splice(0), ...located.splice(0).map(({ job }) => job)])
        job.fail(error);
      return;
    }

    const { prover } = slot.warm;
    while (!this.isClosed) {
      const toLocate = unlocated.shift();
      const job = toLocate ?? located.pop()?.job;
      if (!job) return;
      queue.running++;
      await (toLocate ? enqueue(queue, job, prover) : job.run(prover)).catch(job.fail);
      queue.running--;
      if (toLocate && unlocated.length === 0) this.dispatch();
    }
  }
}

async function enqueue<P>({ located }: Queue<P>, job: Waiting<P>, prover: P): Promise<void> {
  const position = (await job.locate?.(prover)) ?? 0;
  located.splice(
    partitionPoint(located, (each) => each.position < position),
    0,
    { job, position },
  );
}

function sizeOf<P>({ unlocated, located }: Queue<P>): number {
  return unlocated.length + located.length;
}
