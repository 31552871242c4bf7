/** What in a file's text or error shows that a toolchain cannot compile it. */
import { listToolchains, seriesOf } from '../image/toolchains.js';
import { codeOnly } from '../project/comments.js';
import { providerOf, seriesWithLibrary } from '../project/known-libraries.js';
import { compareVersions } from '../project/opam/version.js';
import { fullNameOf, type Require } from '../project/requires.js';
import type { CompileError } from '../trace/compile-errors.js';
import { provides, type ToolchainOption } from './toolchain-options.js';

export interface Objection {
  /** The file that cannot compile. Undefined if the whole build is at stake. */
  file: string | undefined;
  rulesOut: (option: ToolchainOption) => boolean;
  /** As a clause. */
  reason: string;
}

/** Commands that Coq has dropped, each with the first series that lacks it. */
const REMOVED_COMMANDS: [RegExp, string][] = [
  [/(?:^|\.)\s*(Implicit\s+Arguments|Arguments\s+Scope)\s/, '8.8'],
  [/(?:^|\.)\s*(SearchAbout)\s/, '8.12'],
  [/(?:^|\.)\s*(Grab\s+Existential)\s/, '8.15'],
  [/(?:^|\.)\s*(Add\s+(?:Rec\s+)?LoadPath)\s/, '8.18'],
];

/** Names that have left the standard library, likewise. */
const REMOVED_NAMES: [RegExp, string][] = [
  [/^(romega|fourier)$/, '8.10'],
  [/^omega$/, '8.14'],
  [/^((plus|mult|minus|le|lt|gt)_\w+|beq_nat\w*|elimtype|casetype)$/, '8.20'],
];

export function objectionsToText(file: string, text: string): Objection[] {
  const code = /Arguments|SearchAbout|Existential|LoadPath/.test(text) ? codeOnly(text) : '';
  return REMOVED_COMMANDS.flatMap(([pattern, removedIn]) => {
    const command = pattern.exec(code)?.[1]?.replace(/\s+/g, ' ');
    return command ? { file, rulesOut: from(removedIn), reason: `${file} uses ${command}` } : [];
  });
}

export function objectionsToRequire(file: string, require: Require): Objection[] {
  const name = fullNameOf(require);
  const reason = `${file} requires ${name}`;
  const having = seriesWithLibrary(require);
  const provider = providerOf(require);
  const tests: (Objection['rulesOut'] | false)[] = [
    /^(Stdlib|Corelib)\./.test(name) && before('9.0'),
    having.length > 0 &&
      (({ series }) =>
        series !== undefined && !neighboursOf(series).some((each) => having.includes(each))),
    provider !== undefined && ((option) => !provides(option, provider.package)),
  ];
  return tests.flatMap((rulesOut) => (rulesOut ? { file, rulesOut, reason } : []));
}

/** `series` is the Coq that reported the error. */
export function objectionsToError({ file, message }: CompileError, series: string): Objection[] {
  const name = /^The (?:reference|variable) (\S+) was not found/.exec(message)?.[1] ?? '';
  const [, removedIn] = REMOVED_NAMES.find(([pattern]) => pattern.test(name)) ?? [];
  if (removedIn === undefined || compareVersions(series, removedIn) < 0) return [];
  return [{ file, rulesOut: from(removedIn), reason: `${file} uses ${name}` }];
}

function from(first: string): Objection['rulesOut'] {
  return ({ series }) => series !== undefined && compareVersions(series, first) >= 0;
}

function before(first: string): Objection['rulesOut'] {
  return ({ series }) => series !== undefined && compareVersions(series, first) < 0;
}

/** We know the libraries of Debian's versions only, so another is judged by those on either side. */
function neighboursOf(series: string): string[] {
  const known = listToolchains().flatMap(({ kind, coq }) =>
    kind === 'debian' ? seriesOf(coq) : [],
  );
  return [
    known.find((each) => compareVersions(each, series) <= 0) ?? [],
    known.findLast((each) => compareVersions(each, series) >= 0) ?? [],
  ].flat();
}
