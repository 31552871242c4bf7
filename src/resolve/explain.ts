/** Describes the failure of a search: its best attempt, the first real cause, and the next step. */
import type { Plan } from '../image/plan.js';
import { CoqtainerError } from '../model/errors.js';
import { providerOf } from '../project/known-libraries.js';
import { findProofEnd } from '../project/proof-text.js';
import { fullNameOf } from '../project/requires.js';
import { oneLine, plural } from '../text/wording.js';
import type { CompileError } from '../trace/compile-errors.js';
import type { Candidate } from './candidate.js';
import type { Findings } from './diagnose.js';
import { isUnprovided } from './infer.js';

const NAMES_SHOWN = 3;
const CAUSE_LENGTH = 240;

export async function explainFailure(
  best: Candidate,
  attempts: number,
  missing: Findings['missing'],
): Promise<CoqtainerError | undefined> {
  const { failure, build, plan, files, compiled, errors } = best;
  if (!failure || build instanceof CoqtainerError) return failure;

  const requires = missing.map(({ require }) => require);
  const unknown = [...new Set(requires.filter(isUnprovided).map(fullNameOf))].slice(0, NAMES_SHOWN);
  const [absent] = requires.flatMap((require) => providerOf(require)?.package ?? []);
  const sentences = [
    failure.message,
    unknown.length > 0 ? `No known package has ${unknown.join(', ')}.` : [],
    attempts > 1
      ? `The best of ${attempts} attempts was Coq ${plan.blueprint.toolchain.coq} with the ${plan.build.system} build, which compiled ${compiled} of ${plural(files.length, 'file')}.`
      : [],
  ];
  const hints = [
    unknown.length > 0 &&
      'If you have its source, give that with --dependency. If an opam package has it, name that with --depends.',
    absent &&
      `It needs ${absent}. Name that with --depends for opam to install, or give its source with --dependency.`,
    (await wouldAdmitHelp(best)) &&
      `--admit-broken admits each proof that fails, and builds the rest. ${plan.advice ?? ''}`.trim(),
    files.some(({ reason_code }) => reason_code === 'file-timeout') &&
      'Raise --file-timeout, or give --admit-broken if a proof never ends.',
  ];
  const [cause] = errors.filter(({ message }) => message !== '');
  return new CoqtainerError(failure.code, sentences.flat().join(' '), {
    hint: hints.find((hint) => typeof hint === 'string') ?? failure.hint,
    log: failure.log,
    output: failure.output ?? (cause && describeCause(cause)),
  });
}

/** What is missing may be needed only by a package that has no proofs, such as a front end. */
export function withPackageHint(
  failure: CoqtainerError,
  { project: { packages } }: Plan,
): CoqtainerError {
  if (failure.code !== 'missing-dependency' || packages.length < 2) return failure;
  const names = packages.map(({ name }) => name).join(', ');
  const hint = `${failure.hint} Or build only some of its packages, with --package: ${names}.`;
  return new CoqtainerError(failure.code, failure.message, {
    hint,
    log: failure.log,
    output: failure.output,
  });
}

export function describeCause({ file, line, message }: CompileError): string {
  return `${file}:${line ?? 1}: ${oneLine(message, CAUSE_LENGTH)}`;
}

async function wouldAdmitHelp({ plan, errors }: Candidate): Promise<boolean> {
  for (const { file, line } of plan.admitsBroken ? [] : errors) {
    const lines = (await plan.project.tree.readText(file)).split('\n');
    if (line !== null && findProofEnd(lines.slice(line - 1).join('\n')).closing) return true;
  }
  return false;
}
