/** coqidetop accepts coqc's flags, except for those that only concern compilation. */
import type { Command } from '../../runtime/sandbox.js';
import { parseCompilerArguments } from '../../trace/compiler-arguments.js';
import type { Installation } from '../installation.js';
import { sentenceToLoadProbe, withProbeOnPath } from '../probe.js';
import type { Invocation } from '../prover.js';

const NOT_FOR_REPLAY = new RegExp(
  `^--?(${`o vos vok vio quick verbose batch quiet silent noglob no-glob dump-glob top topfile color diffs
    emacs m memory time time-file profile profile-ltac profile-ltac-cutoff output-dir output-directory
    output-context outputstate opt byte image beautify main-channel control-channel worker-id async-proofs.*`.replace(
    /\s+/g,
    '|',
  )})$`,
);

const SERVER_FLAGS = `-q -main-channel stdfds --xml_format=Ppcmds -async-proofs off
  -async-proofs-command-error-resilience off -async-proofs-tactic-error-resilience off`.split(
  /\s+/,
);

/** coqidetop redirects what a plugin prints to stderr. Merging the two streams keeps the order. */
const WITH_MERGED_STDERR = ['sh', '-c', 'exec "$@" 2>&1', 'sh'];

export function planLaunch(
  { cwd, args, env }: Invocation,
  library: string,
  { series, coqidetop = 'coqidetop', hasProbe }: Installation,
): { command: Command; preamble: string[] } {
  const flags = parseCompilerArguments(args)
    .options.filter(({ flag }) => !NOT_FOR_REPLAY.test(flag))
    .flatMap(({ flag, values }) => [flag, ...values]);
  const argv = [...WITH_MERGED_STDERR, coqidetop, ...SERVER_FLAGS, '-top', library, ...flags];
  return {
    command: withProbeOnPath({ argv, cwd, env }),
    preamble: hasProbe ? [sentenceToLoadProbe(series)] : [],
  };
}
