import { once } from 'node:events';
import { request } from 'node:http';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';

import { execaNode } from 'execa';

import { OPTIONS } from './workload.js';

const BIN = path.join(import.meta.dirname, '..', '..', 'bin', 'coqtainer.js');

/** Runs the command in a process of its own, as a user would. */
export async function startServer(source, ...flags) {
  const options = Object.entries(OPTIONS).map(([name, value]) => `--${name}=${value}`);
  const args = ['serve', source, ...options, '--port=0', '--json', '--until-eof', ...flags];
  // Removing dozens of containers can take longer than the five seconds that execa would wait.
  const command = execaNode(BIN, args, { forceKillAfterDelay: false });
  const [greeting] = await Promise.race([once(createInterface(command.stdout), 'line'), command]);
  const { url } = JSON.parse(greeting);
  return {
    pid: command.pid,
    async check(attempts, terms) {
      // `fetch` would add a millisecond of its own.
      const options = { method: 'POST', headers: { 'Content-Type': 'application/json' } };
      const sent = request(`${url}/v1/check`, options).end(JSON.stringify({ attempts, ...terms }));
      const [response] = await once(sent, 'response');
      const { results, error } = await json(response);
      if (error) throw new Error(error.message);
      return results;
    },
    async proverEvents() {
      const metrics = await (await fetch(`${url}/metrics`)).text();
      const counts = [...metrics.matchAll(/event="(\w+)"} (\d+)/g)];
      return counts.map(([, event, count]) => `${count} ${event}`).join(', ');
    },
    async stop() {
      command.kill();
      await command;
    },
  };
}
