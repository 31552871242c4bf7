import { expect, test } from 'vitest';

import { queueStatus } from '../../src/index.js';
import { freePort } from '../support/loopback.js';
import { startRedis } from '../support/redis.js';

test('a queue that cannot be used is refused with its cause, and never with its password', async () => {
  const { url } = await startRedis('right');
  expect(await queueStatus({ queue: url })).toEqual({
    waiting: 0,
    done: 0,
    running: [],
    set_aside: [],
  });
  for (const [queue, cause] of [
    [url.replace('right', 'hunter2'), /WRONGPASS/],
    [url.replace(':right@', ''), /NOAUTH/],
    [`redis://:hunter2@127.0.0.1:${await freePort()}`, /ECONNREFUSED/],
    ['http://me:hunter2@127.0.0.1', /no queue's URL/],
  ]) {
    const { message, hint } = await queueStatus({ queue }).catch((error) => error);
    expect(message).toMatch(cause);
    expect(message + hint).not.toContain('hunter2');
  }
});
