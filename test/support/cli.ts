import path from 'node:path';

import { execa } from 'execa';

export const BIN = path.join(import.meta.dirname, '..', '..', 'bin', 'coqtainer.js');

export const coqtainer = (args, options = {}) =>
  execa(process.execPath, [BIN, ...args], { reject: false, ...options });

export const STACK_FRAME = /^\s+at .*:\d+:\d+/m;
