/** Reads how much CPU time, in seconds, the machine has spent. It must be otherwise idle. */
import { readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

const secondsOf = (ticks) => ticks.reduce((sum, each) => sum + Number(each), 0) / TICKS_PER_SECOND;

/** The whole machine, so that nothing is missed: not runc, not a shim, not the kernel's own work. */
function machineSeconds() {
  const [, user, nice, system, , , irq, softirq] = readFileSync('/proc/stat', 'utf8').split(/\s+/);
  return secondsOf([user, nice, system, irq, softirq]);
}

/** The engine's daemons, and the children that they have waited for. */
function engineSeconds() {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  const daemons = pids.map(statOf).filter((stat) => /\((dockerd|containerd)\)/.test(stat));
  if (daemons.length === 0) throw new Error('This benchmark needs the engine on this machine.');
  return secondsOf(daemons.flatMap((stat) => stat.split(' ').slice(13, 17)));
}

function statOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch {
    return ''; // It has just ended.
  }
}

export function readClocks() {
  const { user, system } = process.cpuUsage();
  return {
    wall: performance.now() / 1000,
    total: machineSeconds(),
    engine: engineSeconds(),
    host: (user + system) / 1e6,
  };
}

/** `containers` is all that was spent outside this process and the engine's daemons. */
export function spentBetween(from, to) {
  const spent = Object.fromEntries(Object.keys(to).map((key) => [key, to[key] - from[key]]));
  return { ...spent, containers: spent.total - spent.engine - spent.host };
}
