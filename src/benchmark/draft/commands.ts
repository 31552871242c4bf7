/** Converts between shell commands and the `build` field of an opam file. */
import { join } from 'shlex';

import { JOBS } from '../../project/build-systems/build-system.js';
import { readCommands } from '../../project/opam/commands.js';
import { variablesOf } from '../../project/opam/evaluate.js';
import type { ValueJson } from '../../project/opam/json.js';
import type { OpamPackage } from '../../project/opam/packages.js';

const JOBS_MARK = '\0';
const PLAIN_WORDS = /^[\w./+-]+( +[\w./=:,+@%\0-]+)*$/;
const BUILT_IN =
  /^(cd|export|pushd|popd|source|\.|set|unset|exit|exec|eval|umask|ulimit|time)( |$)/;

/** Splits a script at `&&` if every step is plain words. Otherwise returns one `sh -c` command. */
export function commandsOfScript(script: string): ValueJson[] {
  const marked = script.trim().replaceAll(JOBS, JOBS_MARK);
  const steps = marked.split('&&').map((step) => step.trim());
  return steps.every(isPlain) ? steps.map(wordsOf) : [['sh', '-c', escaped(marked)]];
}

/** Converts one line to one command, which runs in its own bash unless it is plain words. */
export function commandOfLine(line: string): ValueJson {
  return isPlain(line.trim()) ? wordsOf(line.trim()) : ['bash', '-c', escaped(line)];
}

/** The `build` field as one shell line, without the `-j` options. */
export function scriptOfBuild(opamPackage: OpamPackage): string | undefined {
  const variables = variablesOf(opamPackage, { jobs: JOBS_MARK });
  const commands = readCommands(opamPackage.fields.get('build'), variables);
  const lines = commands.map((words) => {
    const isJobs = (word = '') => /^(-j|--jobs=)?\0$/.test(word);
    const kept = words
      .filter((word, i) => !isJobs(word) && !(word === '-j' && isJobs(words[i + 1])))
      .map((word) => word.replace(/ -j ?\0/g, '').replaceAll(JOBS_MARK, '1'));
    const [program, flag, script = ''] = kept;
    const isScript =
      commands.length === 1 && kept.length === 3 && program === 'sh' && flag === '-c';
    return isScript ? script : join(kept);
  });
  return lines.join(' && ') || undefined;
}

/** Guesses the `install` and `clean` commands from the build tool. coqtainer runs neither. */
export function guessInstallAndClean(script: string): {
  install?: ValueJson[];
  clean?: ValueJson[];
} {
  const folder = /^cd (\S+) \|\| exit\n/.exec(script)?.[1];
  const tool = /(\.\/remake|\bdune|\bmake( -[fC] [\w./-]+)*)(?![\w./-])(?![^]*\b(re)?make )/.exec(
    script,
  )?.[0];
  if (tool === undefined) return {};
  const running = (target: string) =>
    commandsOfScript(`${folder ? `cd ${folder} && ` : ''}${tool} ${target}`);
  return { install: running('install'), clean: running('clean') };
}

function isPlain(step: string): boolean {
  return PLAIN_WORDS.test(step) && !BUILT_IN.test(step);
}

function wordsOf(step: string): ValueJson {
  // `opam lint` refuses "make" as a string, since some systems call it gmake.
  return step
    .split(/ +/)
    .map((word, i) => (i === 0 && word === 'make' ? { opam: word } : escaped(word)));
}

function escaped(text: string): string {
  return text.replaceAll('%', '%%').replaceAll(JOBS_MARK, '%{jobs}%');
}
