/** Tags this process, so that a killed process's leftovers can be told from a live one's files. */
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

import { hasErrno } from '../model/errors.js';
import { hashInputs } from '../text/hash.js';

/**
 * Identifies the PID namespace. The host name is not enough, since containers can share a host's
 * name, engine and /tmp.
 */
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

/** Whether the tagged process has ended. False if that is unknown, as for one on another host. */
export function hasEnded(tag: string): boolean {
  const [, space, pid] = /^(\w+)\.([1-9]\d*)$/.exec(tag) ?? [];
  if (space !== SPACE) return false;
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return hasErrno(error, 'ESRCH');
  }
}
