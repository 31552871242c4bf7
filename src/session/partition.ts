import { groupBy } from '../collections/group.js';

/** A share of jobs is done on one session. A file has several only where a core would idle otherwise. */
export function partitionByFile<J>(jobs: J[], sessions: number, fileOf: (job: J) => string): J[][] {
  return [...groupBy(jobs, fileOf).values()].flatMap((ofFile) => {
    const count = Math.min(
      ofFile.length,
      Math.max(1, Math.round((sessions * ofFile.length) / jobs.length)),
    );
    return Array.from({ length: count }, (_, share) =>
      ofFile.filter((_job, i) => i % count === share),
    );
  });
}
