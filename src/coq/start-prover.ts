import { CoqtainerError } from '../model/errors.js';
import type { Backend, ProverName } from '../model/vocabulary.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { startIde } from './ide/ide.js';
import type { Installation } from './installation.js';
import type { Invocation, Prover, ProverOptions } from './prover.js';
import { obstacleToSertop } from './sertop/launch.js';
import { startSertop } from './sertop/sertop.js';

const STARTERS = { sertop: startSertop, coqidetop: startIde };

/** The recorder, unless another is wanted or the image lacks it. */
export function chooseBackend(installation: Installation, wanted?: Backend): Backend {
  if (installation.hasRecorder && (wanted ?? 'recorder') === 'recorder') return 'recorder';
  if (wanted !== 'recorder') return chooseProver(installation, wanted);
  throw new CoqtainerError('no-toolchain', 'The image has no recorder.', {
    hint: "Drop --prover. The recorder needs Coq 8.10 or later; the image's /opt/coqtainer/recorder.log says why it is missing.",
  });
}

/**
 * Prefers sertop if the image has it, since coqidetop gives no syntax trees. The recorder cannot
 * take single sentences, so asking for it leaves the choice open.
 */
export function chooseProver({ hasSertop, coqidetop }: Installation, asked?: Backend): ProverName {
  const wanted = asked === 'recorder' ? undefined : asked;
  const offered = { sertop: hasSertop, coqidetop: coqidetop !== undefined };
  const backend = wanted ?? (hasSertop ? 'sertop' : 'coqidetop');
  if (offered[backend]) return backend;
  throw new CoqtainerError(
    'no-toolchain',
    `The image has no ${wanted ?? 'sertop and no coqidetop'}.`,
    {
      hint:
        offered.sertop || offered.coqidetop
          ? 'Drop --prover, or choose another toolchain.'
          : "Install one of them in the image; opam's packages are coq-serapi and coqide-server.",
    },
  );
}

/** Warnings about the data that a run will lack. `isFull` means that it wants trees and terms. */
export function describeLimitations(
  backend: Backend,
  { hasProbe, hasRecorder }: Installation,
  isFull: boolean,
): string[] {
  const withoutProbe =
    backend === 'sertop'
      ? "goals and terms come from sertop's own queries, which are slower and can crash"
      : 'goals have no terms, and `kind` is read from the text';
  return [
    ...(backend === 'coqidetop' && isFull
      ? ['`ast` is null, because coqidetop has no syntax trees.']
      : []),
    ...(hasProbe && !hasRecorder
      ? [
          'The recorder does not compile in this image (its /opt/coqtainer/recorder.log says why), so every file is replayed.',
        ]
      : []),
    ...(hasProbe
      ? []
      : [
          `The probe, coqtainer's Coq plugin, does not compile in this image (its /opt/coqtainer/probe.log says why), so ${withoutProbe}. There are no declarations, \`uses\` or \`axioms\`.`,
        ]),
  ];
}

/** Chooses the prover for one file. `obstacle` says why the run's usual prover cannot be used. */
export function backendFor(
  call: Invocation,
  usual: ProverName,
  installation: Installation,
): { backend: ProverName; obstacle?: string } {
  const obstacle = usual === 'sertop' ? obstacleToSertop(call, installation) : undefined;
  return obstacle && installation.coqidetop
    ? { backend: 'coqidetop', obstacle }
    : { backend: usual };
}

/** Starts a prover in the state in which `call` began its file. */
export function startProver(
  backend: ProverName,
  sandbox: Pick<Sandbox, 'spawn'>,
  call: Invocation,
  options: ProverOptions,
): Promise<Prover> {
  return STARTERS[backend](sandbox, call, options);
}
