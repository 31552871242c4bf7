/** Reads from a failed build what the next try should change. */
import { readFile } from 'node:fs/promises';

import { seriesOf } from '../image/toolchains.js';
import { CoqtainerError } from '../model/errors.js';
import { providerOf } from '../project/known-libraries.js';
import type { Layout } from '../project/layout/layout.js';
import { compareVersions } from '../project/opam/version.js';
import { fullNameOf, type Require } from '../project/requires.js';
import { lastPartOf } from '../text/qualified-name.js';
import type { CompileError } from '../trace/compile-errors.js';
import type { FileResult } from '../trace/outcomes.js';
import type { Remedy } from './approach.js';
import type { Candidate } from './candidate.js';
import type { Evidence } from './evidence.js';
import {
  isUnprovided,
  joinNeeds,
  type Needs,
  needsOfLog,
  needsOfRequires,
  remediesForError,
  remediesForVersion,
} from './infer.js';
import { type Objection, objectionsToError } from './objections.js';

export interface Findings {
  /** What every toolchain will need. */
  needs: Needs;
  /** What only this Coq needs. */
  remedies: Remedy[];
  objections: Objection[];
  /** The files that will fail on this Coq whatever is changed. */
  incurable: string[];
  /** Set if the build itself is to blame and not Coq: how it went wrong, as a clause. */
  buildFault: string | undefined;
  /** The libraries that it missed, with the file that requires each. */
  missing: { file: string; require: Require }[];
  /** Whether it missed a plugin or a library that the project's own build might generate. */
  lacksOutputs: boolean;
}

const MISSING_LIBRARY = /physical path bound to|Unable to locate library|Cannot find library/;
const MISSING_PLUGIN = /\.cm(xs|o|a)\b|Findlib error|Dynlink error/;
const WRONG_LOAD_PATH =
  /contains library .* and not library|matches several files|inconsistent assumptions|^Can't find file/;
const ABOUT_THE_SET_UP = [MISSING_LIBRARY, MISSING_PLUGIN, WRONG_LOAD_PATH];
/** An error in no sentence. The others are the file's own, such as a proof that is left open. */
const REFUSED_CALL =
  /^(Error:|coqc:|Unknown option|Don't know)(?!\s*(There are pending proofs|The (section|module)))(?<!^File .*\n.*)/m;

export async function diagnose(
  candidate: Candidate,
  { foreign, layout }: Pick<Evidence, 'foreign' | 'layout'>,
): Promise<Findings> {
  const { plan, build, files, errors } = candidate;
  const log =
    build instanceof CoqtainerError ? '' : await readFile(build.log.path, 'utf8').catch(() => '');
  const missing = errors.flatMap((error) =>
    requiresNamedIn(error, foreign.get(error.file) ?? requiresQuotedIn(error)).map((require) => ({
      file: error.file,
      require,
    })),
  );
  // If the build never called Coq, any file may be the one that lacks something.
  const wasCalled = files.some(({ call }) => call);
  const lacksLibrary = missing.length > 0 || !wasCalled;
  const suspects = files.filter(({ status }) => lacksLibrary && status !== 'ok');

  const series = seriesOf(plan.blueprint.toolchain.coq);
  const remedies: Remedy[] = [];
  const incurable: string[] = [];
  for (const error of errors) {
    const lines = (await plan.project.tree.readText(error.file)).split('\n');
    const found = remediesForError(error, lines[(error.line ?? 0) - 1] ?? '');
    remedies.push(...found);
    const isOfSetUp =
      error.line === null || ABOUT_THE_SET_UP.some((pattern) => pattern.test(error.message));
    if (!isOfSetUp && found.length + remediesForVersion(error, series).length === 0)
      incurable.push(error.file);
  }
  return {
    incurable,
    needs: joinNeeds([
      needsOfRequires(missing.map(({ file, require }) => [file, [require]])),
      { ...needsOfRequires(suspects.map(({ file }) => [file, foreign.get(file) ?? []])), remedies },
      needsOfLog(log),
    ]),
    remedies: errors.flatMap((error) => remediesForVersion(error, series)),
    objections: errors.flatMap((error) => objectionsToError(error, series)),
    buildFault: faultOfBuild(
      candidate,
      layout,
      log,
      missing.map(({ file }) => file),
    ),
    missing,
    lacksOutputs:
      missing.some(({ require }) => isUnprovided(require)) ||
      errors.some(({ message }) => MISSING_PLUGIN.test(message)),
  };
}

/** Coq's versions quote different parts of the `Require` that failed. */
function requiresNamedIn({ message }: CompileError, requires: Require[]): Require[] {
  if (!MISSING_LIBRARY.test(message)) return [];
  const words = message.replace(/\.(\s|$)|:/g, ' ').split(' ');
  return requires.filter((require) => {
    const full = fullNameOf(require);
    const folder = full.slice(0, -lastPartOf(full).length - 1);
    return [require.name, full, require.from, full.includes('.') && folder].some(
      (name) => name && words.includes(name),
    );
  });
}

/** For a file that the build has generated, whose text we do not have. */
function requiresQuotedIn({ message }: CompileError): Require[] {
  const [, name, from] =
    /(?:logical path|locate library) ([\w.]*\w)(?: with prefix ([\w.]*\w))?/.exec(message) ?? [];
  const require = name === undefined ? undefined : { from, name };
  return require && providerOf(require) ? [require] : [];
}

function faultOfBuild(
  { plan, files, errors }: Candidate,
  layout: Layout,
  log: string,
  lackingForeign: string[],
): string | undefined {
  const broken = files.flatMap(({ file, status }) =>
    status === 'failed' || status === 'blocked' ? file : [],
  );
  if (broken.length === 0) return "the project's own failed without any error from Coq";
  const mayGetStandard = ({ file, call }: FileResult) =>
    layout.get(file)?.hidesStandard === true && call?.args.includes('-R') === false;
  const isOld = compareVersions(plan.blueprint.toolchain.coq, '8.16') < 0;
  const misled = errors.find(({ file, line, message }) => {
    if (isOld && message.includes('was not found') && files.some(mayGetStandard)) return true;
    if (line === null) return REFUSED_CALL.test(log);
    const hasOtherCause =
      lackingForeign.includes(file) ||
      layout.get(file)?.dependencies.some((each) => broken.includes(each));
    return WRONG_LOAD_PATH.test(message) || (MISSING_LIBRARY.test(message) && !hasOtherCause);
  });
  return misled && `the project's own does not give coqc what ${misled.file} needs`;
}
