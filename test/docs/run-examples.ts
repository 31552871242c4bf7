import { cpSync, writeFileSync } from 'node:fs';
import path from 'node:path';

import { execa } from 'execa';
import ts from 'typescript';
import { expect } from 'vitest';

import { fixture, writeFiles } from '../support/files.js';
import { smallHistory } from '../support/small-history.js';
import { blocksOf, commandsOf } from './manual.js';

/** These need a server or another's files, move gigabytes, or never end. Other tests run them. */
const RUN_ELSEWHERE = /--queue|--watch|image (save|load|push|pull|prune)|benchmark import| view$/;

/** A folder with what the examples name. */
export function exampleFolder() {
  const attempt = { file: 'Alone.v', name: 'alone', script: 'Proof. now left. Qed.' };
  const folder = writeFiles({ 'attempts.jsonl': `${JSON.stringify(attempt)}\n` });
  cpSync(smallHistory(), path.join(folder, 'my-project'), { recursive: true });
  cpSync(fixture('terms/goal-8.9.sexp'), path.join(folder, 'goals.sexp'));
  return folder;
}

/** Each must succeed, with the package that is installed in `cwd`. It gives what they printed. */
export async function runExamples(page, cwd) {
  const PATH = `${path.join(cwd, 'node_modules', '.bin')}:${process.env.PATH}`;
  const options = { cwd, env: { PATH, SLURM_ARRAY_TASK_ID: '1' }, input: '', reject: false };
  const lines = commandsOf(page).filter((line) => !RUN_ELSEWHERE.test(line));
  for (const [i, program] of blocksOf(page, 'ts').entries()) {
    const { outputText } = ts.transpileModule(program, { compilerOptions: { target: 'es2022' } });
    writeFileSync(path.join(cwd, `example-${i}.mjs`), outputText);
    lines.push(`node example-${i}.mjs`);
  }

  const printed = [];
  for (const line of lines) {
    const { exitCode, stdout, stderr } = await execa('sh', ['-c', line], options);
    expect(exitCode, `${line}\n${stderr}`).toBe(0);
    printed.push(stdout);
  }
  return printed;
}
