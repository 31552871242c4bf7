/** Takes a coqc command line apart. What each option means is the prover's business. */

export interface CompilerOption {
  flag: string;
  values: string[];
}

const TAKES_TWO = new Set(
  `-Q -R -compat-from -rfrom -rifrom -refrom -require-from -require-import-from -require-export-from`.split(
    ' ',
  ),
);

const TAKES_ONE = new Set(
  `-I -include -nI -o -w -W -d -D -l -lv -ri -re -set -unset -top -topfile -coqlib -compat -color
   -diffs -image -profile -require -require-import -require-export -load-vernac-object
   -load-vernac-source -load-vernac-source-verbose -dump-glob -exclude-dir -init-file -mangle-names
   -native-compiler -native-output-dir -bytecode-compiler -output-dir -output-directory -time-file
   -profile-ltac-cutoff -worker-id -main-channel -control-channel -async-proofs -async-proofs-j
   -async-proofs-tac-j -async-proofs-cache -async-proofs-worker-priority -async-proofs-private-flags
   -async-proofs-tactic-error-resilience -async-proofs-command-error-resilience
   -async-proofs-delegation-threshold -load-ml-object -load-ml-source -inputstate -is -outputstate`.split(
    /\s+/,
  ),
);

export function parseCompilerArguments(args: string[]): {
  options: CompilerOption[];
  /** None for a call such as `coqc -where`. Up to Coq 8.13 there may be several. */
  files: string[];
} {
  const options: CompilerOption[] = [];
  const files: string[] = [];
  const rest = [...args];
  for (let flag; (flag = rest.shift()) !== undefined;) {
    if (flag.startsWith('-')) {
      const count = TAKES_TWO.has(flag) ? 2 : Number(TAKES_ONE.has(flag));
      options.push({ flag, values: rest.splice(0, count) });
    } else {
      files.push(flag.endsWith('.v') ? flag : `${flag}.v`);
    }
  }
  return { options, files };
}

/** Whether the file then depends on others that neither its glob nor its text names. */
export function loadsByFlag(args: string[]): boolean {
  const loading = /^-(lv?|ri|re|r[ie]?from|require.*|load-vernac.*|init-file)$/;
  return parseCompilerArguments(args).options.some(({ flag }) => loading.test(flag));
}
