/** Names this process, so that what it leaves when killed can be told from a live one's. */
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

import { hasErrno } from '../model/errors.js';
import { hashInputs } from '../text/hash.js';

/** Where a process id has its meaning. Containers can share a host's name, engine and /tmp. */
function idSpace(): string {
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8');
    return hashInputs([boot, readlinkSync('/proc/self/ns/pid')]);
  } catch {
    return hashInputs([hostname()]);
  }
}

const SPACE = idSpace().slice(0, 12);
export const PROCESS_TAG = `${SPACE}.${process.pid}`;

/** False where it cannot be known, as for a process of another host. */
export function hasEnded(tag: string): boolean {
  const [, space, pid] = /^(\w+)\.([1-9]\d*)$/.exec(tag) ?? [];
  if (space !== SPACE) return false;
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return hasErrno(error, 'ESRCH');
  }
}
