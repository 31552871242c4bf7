import pLimit from 'p-limit';

/** Works on at most `most` items at once, and starts no more once one has failed. */
export async function mapLimited<T, R>(
  items: T[],
  most: number,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const limit = pLimit(most);
  try {
    return await Promise.all(items.map((item) => limit(work, item)));
  } finally {
    limit.clearQueue();
  }
}
