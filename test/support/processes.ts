import { readdirSync, readFileSync } from 'node:fs';

/** Whether some process of this host, in a container or not, has the text in its command line. */
export function runsOnHost(text) {
  return readdirSync('/proc').some((pid) => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(text);
    } catch {
      return false;
    }
  });
}
