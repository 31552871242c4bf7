/** Shares cores and warm provers among jobs, and sends each job to the prover that is nearest to it. */
import { listenForAbort } from '../collections/abort.js';
import { partitionPoint } from '../collections/binary-search.js';

export interface Pooled extends AsyncDisposable {
  /** Asked after each job. If true, the prover is closed, and a later job starts another. */
  isSpent(): Promise<boolean>;
}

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
  /** Jobs with one subject have one position. A prover that has just run one is the best for the next. */
  subject?: string;
  run: (prover: P) => Promise<T>;
  /** Withdraws the job if it is still waiting. A running job must watch it too. */
  signal?: AbortSignal;
}

export interface PoolSize {
  /** How many provers work at once. */
  jobs: number;
  /** How many exist at once, which is at least `jobs`. */
  provers: number;
}

export type PoolStatistics = Record<
  'waiting' | 'busy' | 'idle' | 'started' | 'evicted' | 'recycled',
  number
>;

interface Waiting<P> extends Job<P, void> {
  serial: number;
  position: number;
  fail: (error: unknown) => void;
}

/** The jobs for one place. Once work on it has begun, later jobs form a new batch. */
interface Batch<P> {
  place: Place<P>;
  serial: number;
  unlocated: Waiting<P>[];
  /** The jobs whose position is known. The last one runs next. */
  located: Waiting<P>[];
}

interface Slot<P> {
  place: Place<P>;
  /** Absent while it starts. */
  prover?: P;
  /** Absent while it is idle. */
  task?: Promise<void>;
  /** What it last worked on, and since when. */
  turn?: { batch: Batch<P>; since: number };
  /** False while its task is not running a job, so that it will soon be free. */
  hasJob?: boolean;
  subject?: string;
  position: number;
  /** The furthest position that it knows. */
  reach: number;
  /** The positions that it has found, by subject. */
  positions: Map<string | undefined, number>;
}

/** How long a place waits for its busy provers before it may evict another place's. */
const PATIENCE_MS = 1000;

export class ProverPool<P extends Pooled> implements AsyncDisposable {
  /** Oldest first. */
  private batches: Batch<P>[] = [];
  private readonly filling = new Map<string, Batch<P>>();
  /** The least recently used comes first. */
  private readonly slots = new Set<Slot<P>>();
  private readonly watched = new WeakSet<AbortSignal>();
  private readonly counts = { jobs: 0, batches: 0, started: 0, evicted: 0, recycled: 0 };
  /** The batches up to this serial number are served first, in any order, so that none starves. */
  private round = 0;
  private nextDispatch: NodeJS.Immediate | undefined;
  private patience: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly size: PoolSize) {}

  get statistics(): PoolStatistics {
    const { started, evicted, recycled } = this.counts;
    const waiting = this.batches.reduce((sum, batch) => sum + sizeOf(batch), 0);
    const idle = this.idleSlots().length;
    return { waiting, busy: this.slots.size - idle, idle, started, evicted, recycled };
  }

  run<T>(place: Place<P>, { run, ...job }: Job<P, T>): Promise<T> {
    return new Promise((resolve, fail) => {
      job.signal?.throwIfAborted();
      if (job.signal) this.watch(job.signal);
      this.batchFor(place).unlocated.push({
        ...job,
        serial: ++this.counts.jobs,
        position: 0,
        run: (prover) => run(prover).then(resolve),
        fail,
      });
      // Jobs that come together are shared out together.
      this.nextDispatch ??= setImmediate(() => {
        this.nextDispatch = undefined;
        this.dispatch();
      });
    });
  }

  /** Waits for the jobs that are running. The others are never answered. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.patience);
    await Promise.all(
      [...this.slots].map(async (slot) => {
        await slot.task;
        await slot.prover?.[Symbol.asyncDispose]();
      }),
    );
  }

  private batchFor(place: Place<P>): Batch<P> {
    let batch = this.filling.get(place.key);
    if (batch) return batch;
    batch = { place, serial: ++this.counts.batches, unlocated: [], located: [] };
    this.filling.set(place.key, batch);
    this.batches.push(batch);
    return batch;
  }

  /** One listener for each signal, since thousands of jobs may share it. */
  private watch(signal: AbortSignal): void {
    if (this.watched.has(signal)) return;
    this.watched.add(signal);
    const withdraw = () => this.failWaiting(signal.reason, (job) => job.signal === signal);
    listenForAbort(signal, withdraw);
  }

  private failWaiting(error: unknown, fits: (job: Waiting<P>, place: Place<P>) => boolean): void {
    for (const batch of this.batches) {
      for (const list of ['unlocated', 'located'] as const) {
        for (const job of batch[list]) if (fits(job, batch.place)) job.fail(error);
        batch[list] = batch[list].filter((job) => !fits(job, batch.place));
      }
    }
  }

  private dispatch(): void {
    clearTimeout(this.patience);
    while (!this.isClosed && this.slots.size - this.idleSlots().length < this.size.jobs) {
      for (const batch of this.batches) if (sizeOf(batch) === 0) this.seal(batch);
      this.batches = this.batches.filter((batch) => sizeOf(batch) > 0);
      const [oldest] = this.batches;
      if (!oldest) return;
      if (oldest.serial > this.round) this.round = this.counts.batches;

      const end = partitionPoint(this.batches, ({ serial }) => serial <= this.round);
      if (this.serveOneOf(this.batches.slice(0, end))) continue;
      if (this.serveOneOf(this.batches.slice(end))) continue;
      this.patience = setTimeout(() => this.dispatch(), PATIENCE_MS / 4);
      return;
    }
  }

  /** Puts a core to work, and returns false if none of the batches can use it. */
  private serveOneOf(batches: Batch<P>[]): boolean {
    const idle = this.idleSlots();
    for (const batch of batches) {
      const own = idle.filter(({ place }) => place.key === batch.place.key);
      if (own.length > 0) return this.work(batch, own);
    }
    const evicted = this.slots.size < this.size.provers ? undefined : idle[0];
    const cold = batches.filter(({ place }) => this.slotsOf(place).length === 0);
    const chosen =
      cold.find(({ place }) => place.group === evicted?.place.group) ??
      cold[0] ??
      batches.find((batch) => this.deservesAnother(batch, evicted !== undefined));
    if (chosen) this.start(chosen.place, evicted);
    return chosen !== undefined;
  }

  private deservesAnother(batch: Batch<P>, mustEvict: boolean): boolean {
    const slots = this.slotsOf(batch.place);
    const isSlow = slots.some(({ turn }) => turn && performance.now() - turn.since > PATIENCE_MS);
    return sizeOf(batch) > slots.filter(({ hasJob }) => !hasJob).length && (isSlow || !mustEvict);
  }

  private start(place: Place<P>, evicted: Slot<P> | undefined): void {
    const slot: Slot<P> = { place, position: 0, reach: 0, positions: new Map() };
    if (evicted && this.slots.delete(evicted)) this.counts.evicted++;
    this.slots.add(slot);
    this.occupy(slot, async () => {
      try {
        await evicted?.prover?.[Symbol.asyncDispose]();
        slot.prover = await place.start();
        this.counts.started++;
      } catch (error) {
        this.failWaiting(error, (_, { key }) => key === place.key);
      }
    });
  }

  private work(batch: Batch<P>, idle: Slot<P>[]): boolean {
    this.seal(batch);
    const toLocate = this.nextToLocate(batch);
    const job = toLocate ?? batch.located.pop();
    const slot = job && (toLocate ? furthestOf(idle) : nearestTo(job, idle));
    const prover = slot?.prover;
    if (!job || !slot || !prover) return false;
    if (slot.turn?.batch !== batch) slot.turn = { batch, since: performance.now() };

    slot.hasJob = true;
    this.occupy(slot, async () => {
      await (toLocate ? this.locate(job, batch, slot, prover) : runOn(slot, prover, job)).catch(
        job.fail,
      );
      slot.hasJob = false;
      if (!(await prover.isSpent())) return;
      this.counts.recycled++;
      slot.prover = undefined;
      await prover[Symbol.asyncDispose]();
    });
    return true;
  }

  /** Passes over the jobs whose position is known, since finding one may move a prover. */
  private nextToLocate(batch: Batch<P>): Waiting<P> | undefined {
    const slots = this.slotsOf(batch.place);
    for (let job; (job = batch.unlocated.shift());) {
      const { locate, subject } = job;
      const knowing = slots.find(({ positions }) => positions.has(subject));
      if (locate && !knowing) return job;
      addLocated(batch, job, knowing?.positions.get(subject) ?? 0);
    }
    return undefined;
  }

  private async locate(job: Waiting<P>, batch: Batch<P>, slot: Slot<P>, prover: P): Promise<void> {
    const position = (await job.locate?.(prover)) ?? 0;
    if (position > slot.reach) slot.position = slot.reach = position;
    if (job.subject !== undefined) slot.positions.set(job.subject, position);
    job.signal?.throwIfAborted();
    addLocated(batch, job, position);
    if (this.batches.includes(batch)) return;
    // It looked empty while its last job was being located.
    const turn = partitionPoint(this.batches, ({ serial }) => serial < batch.serial);
    this.batches.splice(turn, 0, batch);
  }

  private occupy(slot: Slot<P>, task: () => Promise<void>): void {
    slot.task = task().then(() => {
      slot.task = undefined;
      this.slots.delete(slot);
      if (slot.prover) this.slots.add(slot);
      this.dispatch();
    });
  }

  private seal(batch: Batch<P>): void {
    if (this.filling.get(batch.place.key) === batch) this.filling.delete(batch.place.key);
  }

  private idleSlots(): Slot<P>[] {
    return [...this.slots].filter(({ task }) => !task);
  }

  private slotsOf({ key }: Place<P>): Slot<P>[] {
    return [...this.slots].filter(({ place }) => place.key === key);
  }
}

/** Jobs at one position run in the order in which they came, however long each took to locate. */
function addLocated<P>({ located }: Batch<P>, job: Waiting<P>, position: number): void {
  const runsAfterJob = (each: Waiting<P>) =>
    each.position === position ? each.serial > job.serial : each.position < position;
  located.splice(partitionPoint(located, runsAfterJob), 0, { ...job, position });
}

function runOn<P>(slot: Slot<P>, prover: P, job: Waiting<P>): Promise<void> {
  const { subject, position } = job;
  Object.assign(slot, { subject, position, reach: Math.max(slot.reach, position) });
  return job.run(prover);
}

/** The prover that has run furthest, which probably knows a position already. */
function furthestOf<P>(slots: Slot<P>[]): Slot<P> | undefined {
  return slots.toSorted((a, b) => b.reach - a.reach)[0];
}

/** A prover before the job comes first, since one that goes back loses what it has run. */
function nearestTo<P>({ subject, position }: Waiting<P>, slots: Slot<P>[]): Slot<P> | undefined {
  const inOrder = slots.toSorted((a, b) => a.position - b.position);
  return (
    slots.findLast((slot) => subject !== undefined && slot.subject === subject) ??
    inOrder.findLast((slot) => slot.position <= position) ??
    inOrder[0]
  );
}

function sizeOf<P>({ unlocated, located }: Batch<P>): number {
  return unlocated.length + located.length;
}
