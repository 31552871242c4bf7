import { CoqtainerError } from '../model/errors.js';
import type { Backend } from '../model/vocabulary.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { startIde } from './ide/ide.js';
import type { Installation } from './installation.js';
import type { Invocation, Prover, ProverOptions } from './prover.js';
import { obstacleToSertop } from './sertop/launch.js';
import { startSertop } from './sertop/sertop.js';

const STARTERS = { sertop: startSertop, coqidetop: startIde };

/** Prefers sertop if the image has it, since only sertop gives syntax trees. */
export function chooseBackend({ hasSertop, coqidetop }: Installation, wanted?: Backend): Backend {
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
  { hasProbe }: Installation,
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
    ...(hasProbe
      ? []
      : [
          `The probe, coqtainer's Coq plugin, does not compile in this image (its /opt/coqtainer/probe.log says why), so ${withoutProbe}.`,
        ]),
  ];
}

/** Chooses the prover for one file. `obstacle` says why the run's usual prover cannot be used. */
export function backendFor(
  call: Invocation,
  usual: Backend,
  installation: Installation,
): { backend: Backend; obstacle?: string } {
  const obstacle = usual === 'sertop' ? obstacleToSertop(call, installation) : undefined;
  return obstacle && installation.coqidetop
    ? { backend: 'coqidetop', obstacle }
    : { backend: usual };
}

/** Starts a prover in the state in which `call` began its file. */
export function startProver(
  backend: Backend,
  sandbox: Pick<Sandbox, 'spawn'>,
  call: Invocation,
  options: ProverOptions,
): Promise<Prover> {
  return STARTERS[backend](sandbox, call, options);
}
