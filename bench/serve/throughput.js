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
/** Room for a prover for each file. Together they use about 10 GB of these limits. */
const POOL = ['--memory=80g', '--prover-memory=1g'];

/**
 * 1,000 attempts in one request: to a server that has just started, to that server again, and once
 * more without those that time out, which take as long anywhere. Then each gets a coqc of its own.
 * The server keeps provers but no verdicts, so each pass runs every attempt.
 */
export async function measureThroughput({ source, proofs, problems }) {
  const some = problems.slice(0, THEOREMS >> 1);
  const attempts = shuffled(
    [...some, ...proofs.slice(0, THEOREMS - some.length)].flatMap(attemptsAt),
  );

  const server = await startServer(source, ...POOL);
  const cold = await checkAll(server, attempts);
  const warm = await checkAll(server, attempts);
  const ending = attempts.filter((each) => cold.verdicts.get(each) !== 'timeout');
  const endless = attempts.filter((each) => cold.verdicts.get(each) === 'timeout');
  const onlyEnding = await checkAll(server, ending);
  await server.stop();

  const coqc = [await compileEach(source, ending), await compileEach(source, endless)];
  return {
    cold: compare(cold, coqc),
    warm: compare(warm, coqc),
    'warm, no timeouts': compare(onlyEnding, coqc.slice(0, 1)),
  };
}

function compare({ verdicts, seconds }, compilations) {
  const accepted = new Set(compilations.flatMap((each) => each.accepted));
  const compiling = compilations.reduce((sum, each) => sum + each.seconds, 0);
  const count = (fits) => [...verdicts].filter(([each, verdict]) => fits(verdict, each)).length;
  return {
    attempts: verdicts.size,
    proved: count((verdict) => verdict === 'proved'),
    'timed out': count((verdict) => verdict === 'timeout'),
    'coqc differs': count((verdict, each) => (verdict === 'proved') !== accepted.has(each)),
    'serve, s': seconds.toFixed(1),
    'coqc, s': compiling.toFixed(1),
    'coqc / serve': (compiling / seconds).toFixed(1),
  };
}

async function checkAll(server, attempts) {
  const start = performance.now();
  const results = await server.check(attempts, { timeout: TIMEOUT });
  const seconds = (performance.now() - start) / 1000;
  const provers = await server.proverEvents();
  console.error(`A pass took ${seconds.toFixed(1)} s. Provers so far: ${provers}`);
  return { verdicts: new Map(attempts.map((each, i) => [each, results[i].verdict])), seconds };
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

    const { cwd, args } = built.files.find(({ file, call }) => call && /^theories/.test(file)).call;
    const flags = parseCompilerArguments(args)
      .options.filter(({ flag }) => /^-[QR]$/.test(flag))
      .flatMap(({ flag, values }) => [flag, ...values]);
    // A file that ends inside a section has only that fault.
    const compile = `error=$(timeout ${TIMEOUT} coqc -noglob ${flags.join(' ')} /tmp/attempts/A$0.v 2>&1 >/dev/null) ||
      case $error in *"to be closed"*) ;; *) exit 0 ;; esac; echo $0`;
    const all = `seq 0 ${attempts.length - 1} | xargs -r -n 1 -P ${built.limits.jobs} sh -c "$0"`;
    const start = performance.now();
    const output = await built.sandbox.run({ argv: ['sh', '-c', all, compile], cwd });
    const seconds = (performance.now() - start) / 1000;
    return { seconds, accepted: (String(output).match(/\d+/g) ?? []).map((i) => attempts[i]) };
  } finally {
    await built[Symbol.asyncDispose]();
    await plan[Symbol.asyncDispose]();
    rmSync(logs, { recursive: true });
  }
}
