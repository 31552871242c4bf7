import path from 'node:path';

import { statePath } from '../../files/locations.js';
import { sha256 } from '../../text/hash.js';

export interface PrivateEngineLayout {
  /** Images and volumes. */
  data: string;
  config: string;
  log: string;
  /** Sockets and pid files, which are only valid while the engine is running. */
  runtime: string;
  socket: string;
}

export function privateEngineLayout(): PrivateEngineLayout {
  const home = statePath('engine');
  // Not under the home folder, because a socket's path may have only 107 bytes.
  const runtime = `/run/coqtainer-${sha256(home).slice(0, 12)}`;
  return {
    data: path.join(home, 'data'),
    config: path.join(home, 'daemon.json'),
    log: path.join(home, 'dockerd.log'),
    runtime,
    socket: path.join(runtime, 'docker.sock'),
  };
}
