import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

import { parseOptions } from '../../dist/options/parse.js';
import { PLAN_OPTIONS } from '../../dist/options/pipeline.js';
import { planProject } from '../../dist/resolve/find-build.js';
import { runtimeContext } from '../../dist/runtime/context.js';
import { copyIn, textMember } from '../../dist/runtime/transfer.js';
import { buildProject } from '../../dist/trace/built-project.js';
import { parseCompilerArguments } from '../../dist/trace/compiler-arguments.js';
import { startServer } from './server.js';
import { attemptsAt, OPTIONS, shuffled } from './workload.js';

const THEOREMS = 125;
const TIMEOUT = 5;

/** 1,000 attempts in one request to a server that has just started, and then with one coqc each. */
export async function measureThroughput({ source, proofs, problems }) {
  const some = problems.slice(0, THEOREMS >> 1);
  const attempts = shuffled(
    [...some, ...proofs.slice(0, THEOREMS - some.length)].flatMap(attemptsAt),
  );

  const server = await startServer(source);
  const start = performance.now();
  const results = await server.check(attempts, { timeout: TIMEOUT });
  const served = (performance.now() - start) / 1000;
  const provers = await server.proverEvents();
  await server.stop();

  const { seconds, accepted } = await compileEach(source, attempts);
  const isProved = ({ verdict }) => verdict === 'proved';
  return {
    attempts: attempts.length,
    proved: results.filter(isProved).length,
    'on which coqc differs': results.filter((each, i) => isProved(each) !== accepted.has(i)).length,
    provers,
    'serve, s': served.toFixed(1),
    'coqc, s': seconds.toFixed(1),
    'coqc / serve': (seconds / served).toFixed(1),
  };
}

/** This favours coqc: all run in one container, and each file ends just after its attempt. */
async function compileEach(source, attempts) {
  const context = runtimeContext({ runtime: {} });
  const logs = mkdtempSync(path.join(tmpdir(), 'coqtainer-bench-'));
  const plan = await planProject(source, parseOptions(PLAN_OPTIONS, OPTIONS), context);
  const built = await buildProject(plan, {}, logs, context);
  try {
    const members = [];
    for (const [i, { file, start, statement, problem, script }] of attempts.entries()) {
      const before = file
        ? `${(await plan.project.tree.read(file)).subarray(0, start)}${statement}`
        : problem.slice(0, problem.lastIndexOf('Admitted.') >>> 0);
      members.push(textMember(`A${i}.v`, `${before}\n${script}\n`));
    }
    await copyIn(built.sandbox, '/tmp/attempts', members);

    const { cwd, args } = built.files.find(
      ({ file }) => file === attempts.find((each) => each.file).file,
    ).call;
    const flags = parseCompilerArguments(args)
      .options.filter(({ flag }) => /^-[QR]$/.test(flag))
      .flatMap(({ flag, values }) => [flag, ...values]);
    // A file that ends inside a section has only that fault.
    const compile = `error=$(timeout ${TIMEOUT} coqc -noglob ${flags.join(' ')} /tmp/attempts/A$0.v 2>&1 >/dev/null) ||
      case $error in *"to be closed"*) ;; *) exit 0 ;; esac; echo $0`;
    const all = `seq 0 ${attempts.length - 1} | xargs -n 1 -P ${built.limits.jobs} sh -c "$0"`;
    const start = performance.now();
    const output = await built.sandbox.run({ argv: ['sh', '-c', all, compile], cwd });
    const seconds = (performance.now() - start) / 1000;
    return { seconds, accepted: new Set(String(output).match(/\d+/g)?.map(Number)) };
  } finally {
    await built[Symbol.asyncDispose]();
    await plan[Symbol.asyncDispose]();
    rmSync(logs, { recursive: true });
  }
}
