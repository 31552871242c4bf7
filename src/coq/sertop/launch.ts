/** Turns a coqc call into a sertop that is in the same state as that coqc at its first sentence. */
import { posix } from 'node:path';

import { libraryAt } from '../../project/libraries.js';
import type { Command } from '../../runtime/sandbox.js';
import { printSexp, type Sexp } from '../../term/sexp.js';
import { lastPartOf } from '../../text/qualified-name.js';
import { type CompilerOption, parseCompilerArguments } from '../../trace/compiler-arguments.js';
import { bindingsOf } from '../../trace/compiler-calls.js';
import type { Installation } from '../installation.js';
import { withProbeOnPath } from '../probe.js';
import type { Invocation } from '../prover.js';
import {
  environmentFor,
  FIRST_WITH_TOPFILE,
  obstacleInLoadPath,
  planLoadPath,
} from './load-path.js';
import { loadSentences, settingSentences } from './option-sentences.js';

/** An empty folder in the image. */
const TOP_FOLDER = '/opt/coqtainer/top';
/** A findlib folder that hides SerAPI's serializers for plugins, some of which crash. */
const WITHOUT_SERIALIZERS = '/opt/coqtainer/without-serializers';
/** An earlier sertop does not start without them. */
const FIRST_WITH_OPTIONAL_SERIALIZERS = 820;

/**
 * coqc enlarges OCaml's heaps for itself. sertop does not, which makes it a third slower. Our minor
 * heap is smaller than coqc's, since touching that much memory is a fair part of a short file's
 * time.
 */
const HEAP_SETTINGS = { OCAMLRUNPARAM: 's=4M,o=200' };

/** Drops load-path flags for missing folders, which coqc only warns about but sertop refuses. */
const WITHOUT_ABSENT_FOLDERS = [
  'sh',
  '-c',
  `flag=; for word; do shift; case $flag$word in
    -[QRI]) flag=$word ;;
    -[QRI]/*) [ ! -d "\${word%,*}" ] || set -- "$@" "$flag" "$word"; flag= ;;
    *) set -- "$@" $flag "$word"; flag= ;;
  esac; done; exec "$@"`,
  'sh',
];

const SAME_FLAGS = new Map([
  ['-coqlib', '--coqlib'],
  ['-impredicative-set', '--impredicative-set'],
  ['-indices-matter', '--indices-matter'],
  ['-noinit', '--no_prelude'],
  ['-nois', '--no_prelude'],
]);

/** The first Coq series whose sertop supports the flag, or a sentence with the same effect. */
const SUPPORTED_SINCE = new Map([
  ['-coqlib', 811],
  ['-indices-matter', 811],
  ['-type-in-type', 811],
  ['-impredicative-set', 816],
  ...`-allow-rewrite-rules -exclude-dir -sprop-cumulative -no-template-check -load-ml-object
    -load-ml-source`
    .split(/\s+/)
    .map((flag) => [flag, Infinity] as const),
]);

export interface Launch {
  command: Command;
  /** The request that opens the document, for versions in which flags cannot do that. */
  newDocument?: string;
  /** Sentences to run before the file's own, for the options that sertop lacks. */
  preamble: string[];
}

/** The flag, if any, that keeps this sertop from seeing a file as coqc did. */
export function obstacleToSertop(call: Invocation, installation: Installation): string | undefined {
  const { options } = parseCompilerArguments(call.args);
  const lacking = options.find(
    ({ flag }) => installation.series < (SUPPORTED_SINCE.get(flag) ?? 0),
  );
  const needsProbe = installation.hasProbe ? undefined : options.find(loadsVos);
  return (lacking ?? needsProbe)?.flag ?? obstacleInLoadPath(call, installation);
}

export function planLaunch(
  call: Invocation,
  library: string,
  installation: Installation,
  { asts = true } = {},
): Launch {
  const { series, hasProbe } = installation;
  const { options } = parseCompilerArguments(call.args);
  const includes = options
    .filter(({ flag }) => flag === '-I' || flag === '-include')
    .map(({ values: [folder = '.'] }) => posix.resolve(call.cwd, folder));
  const loadPath = planLoadPath(call, includes, installation);
  const flags = options.flatMap(({ flag, values }) => {
    const same = SAME_FLAGS.get(flag);
    return same ? [same, ...values] : [];
  });
  const hasTopfile = series >= FIRST_WITH_TOPFILE;
  const document = hasTopfile ? [...namingFlags(call, library, hasProbe), ...flags] : ['--no_init'];
  const launcher = hasProbe ? [] : WITHOUT_ABSENT_FOLDERS;
  const argv = [...launcher, 'sertop', '--print0', ...loadPath.flags, ...document];
  const env = { ...HEAP_SETTINGS, ...environmentFor(call, series) };

  return {
    // coqc also looks for plugins in its -I folders, through findlib; sertop does not.
    command: withProbeOnPath({ argv, cwd: call.cwd, env }, [
      ...includes,
      ...(asts || series < FIRST_WITH_OPTIONAL_SERIALIZERS ? [] : [WITHOUT_SERIALIZERS]),
    ]),
    newDocument: hasTopfile ? undefined : newDocument(library, flags.includes('--no_prelude')),
    preamble: [
      // As in coqc, the load path is complete before any other option takes effect.
      ...loadPath.sentences,
      ...(hasProbe && options.some(loadsVos) ? ['Coqtainer_load_vos.'] : []),
      ...options.flatMap((option) => settingSentences(option, series)),
      ...options.flatMap(loadSentences),
    ],
  };
}

function loadsVos({ flag }: CompilerOption): boolean {
  return flag === '-vos' || flag === '-vok';
}

/**
 * Names the module by binding an empty folder, so that the rest of the load path has no effect. The
 * probe then removes that binding, since elpi refuses a name that has two folders.
 */
function namingFlags(call: Invocation, library: string, hasProbe: boolean): string[] {
  const paths = parseCompilerArguments(call.args).files.map((file) =>
    posix.resolve(call.cwd, file),
  );
  const own = paths.find((path) => libraryAt(path, bindingsOf(call)).name === library);
  if (own && !hasProbe) return [`--topfile=${own}`];
  const prefix = library.split('.').slice(0, -1).join('.');
  return [
    ...(prefix ? ['-Q', `${TOP_FOLDER},${prefix}`] : []),
    `--topfile=${TOP_FOLDER}/${lastPartOf(library)}.v`,
  ];
}

function newDocument(library: string, withoutPrelude: boolean): string {
  const path = library
    .split('.')
    .reverse()
    .map((part) => ['Id', part]);
  const settings: Sexp[] = [['top_name', ['TopLogical', ['DirPath', path]]]];
  if (withoutPrelude) settings.push(['require_libs', []]);
  return printSexp(['NewDoc', settings]);
}
