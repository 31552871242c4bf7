import { symlinkSync } from 'node:fs';
import path from 'node:path';

import { Command, Config, settings } from '@oclif/core';
import { execa } from 'execa';
import { vi } from 'vitest';

import { writeFiles } from './files.js';

export const BIN = path.join(import.meta.dirname, '..', '..', 'bin', 'coqtainer.js');

export const coqtainer = (args, options = {}) =>
  execa(process.execPath, [BIN, ...args], { reject: false, ...options });

/** Runs Python with `coqtainer` on its PATH, as the examples expect. */
export function python(args) {
  const bin = writeFiles({});
  symlinkSync(BIN, path.join(bin, 'coqtainer'));
  return execa('python3', args, { env: { PATH: `${bin}:${process.env.PATH}` } });
}

let loading;

/**
 * Like `coqtainer`, but without the start of a process, for tables of cases that check only what a
 * command says. It changes this process's folder and environment, so run one at a time.
 */
export async function coqtainerInProcess(args, { cwd = '.', env = {} } = {}) {
  settings.enableAutoTranspile = false;
  const config = await (loading ??= Config.load(BIN));
  const words = config.findCommand(args.slice(0, 2).join(':')) ? 2 : 1;
  const [stdout, stderr, before] = [[], [], { cwd: process.cwd(), env: process.env }];
  const spies = [
    vi.spyOn(Command.prototype, 'log').mockImplementation((line) => stdout.push(`${line}\n`)),
    vi
      .spyOn(Command.prototype, 'logToStderr')
      .mockImplementation((line) => stderr.push(`${line}\n`)),
    vi.spyOn(process.stderr, 'write').mockImplementation((text) => stderr.push(text)),
  ];
  process.chdir(cwd);
  process.env = { ...before.env, ...env };
  try {
    await config.runCommand(args.slice(0, words).join(':'), args.slice(words));
    const [out, err] = [stdout, stderr].map((lines) => lines.join('').replace(/\n$/, ''));
    return { exitCode: process.exitCode ?? 0, stdout: out, stderr: err };
  } finally {
    process.exitCode = undefined;
    process.env = before.env;
    process.chdir(before.cwd);
    for (const spy of spies) spy.mockRestore();
  }
}

export const STACK_FRAME = /^\s+at .*:\d+:\d+/m;
