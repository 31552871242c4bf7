import { test } from 'vitest';

import { checkMainJob, copyOfCheckout, install } from '../support/installed.js';

test('from a Git URL, it does the main job', async () => {
  await checkMainJob(await install(`git+${copyOfCheckout().url}`));
});
