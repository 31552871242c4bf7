import { groupBy } from '../../src/collections/group.js';
import { mapLimited } from '../../src/collections/map-limited.js';
import { parseCompilerArguments } from '../../src/trace/compiler-arguments.js';
import { buildOf, planOf } from './plans.js';

/** It works in a folder of its own, which is bound to the file's library in place of the build's. coqchk takes no absolute path. */
const COMPILE_AND_CHECK = `folder=$(basename "$(mktemp -d -p .)") && file=$folder/$1 && prefix=$2 && shift 2
  cat >"$file.v" && coqc "$@" -Q "$folder" "$prefix" "$file.v" >/dev/null &&
    $(command -v coqchk || echo rocq check) -silent "$@" -Q "$folder" "$prefix" -norec "$file.vo"`;

/**
 * Puts scripts into their files, and has coqc compile each file and coqchk check it. Each of `edits`
 * has a `file`, a `script`, and the `start` and `end` of the bytes that it replaces. It returns what
 * went wrong, by file.
 */
export async function faultsWith(edits, source, options) {
  await using plan = await planOf(source, options);
  await using built = await buildOf(plan);
  await using sandbox = await built.fork(built.limits.memory);
  const faults = {};
  await mapLimited(
    [...groupBy(edits, ({ file }) => file)],
    built.limits.jobs,
    async ([file, own]) => {
      let text = await plan.project.tree.read(file);
      for (const { start, end, script } of own.toSorted((a, b) => b.start - a.start))
        text = Buffer.concat([
          text.subarray(0, start),
          Buffer.from(`\n${script}`),
          text.subarray(end),
        ]);

      const { library, call } = built.files.find((each) => each.file === file);
      const flags = parseCompilerArguments(call.args)
        .options.filter(({ flag }) => /^-[QR]$/.test(flag))
        .flatMap(({ flag, values }) => [flag, ...values]);
      const parts = library.split('.');
      const argv = ['sh', '-c', COMPILE_AND_CHECK, 'sh', parts.pop(), parts.join('.'), ...flags];
      const { code, stderrTail } = await sandbox.attempt({ argv, cwd: call.cwd, env: call.env }, [
        text,
      ]);
      if (code !== 0) faults[file] = stderrTail;
    },
  );
  return faults;
}
