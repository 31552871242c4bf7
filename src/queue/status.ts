import { QueueConnection, type QueueOptions } from './connection.js';

export interface QueueStatus {
  waiting: number;
  done: number;
  running: { job: string; activity: string | null }[];
  /** The jobs that failed on every attempt, or whose workers kept dying. */
  set_aside: { job: string; reason: string }[];
}

/** Counts a queue's waiting and finished jobs, and lists those that are running or set aside. */
export async function queueStatus(options: QueueOptions): Promise<QueueStatus> {
  await using connection = await QueueConnection.open(options);
  const { queue } = connection;
  const [waiting, done, active, failed] = await connection.unlessAborted(
    Promise.all([
      queue.getJobCountByTypes('waiting', 'delayed'),
      queue.getCompletedCount(),
      queue.getActive(),
      queue.getFailed(),
    ]),
  );
  return {
    waiting,
    done,
    running: active.map(({ name, progress }) => ({
      job: name,
      activity: typeof progress === 'string' ? progress : null,
    })),
    set_aside: failed.map(({ name, failedReason }) => ({ job: name, reason: failedReason })),
  };
}
