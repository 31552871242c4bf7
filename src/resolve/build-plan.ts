import { findBrokenProofs } from '../coq/broken-proofs.js';
import { findInstallation, type Installation } from '../coq/installation.js';
import { DEFAULT_SENTENCE_TIMEOUT } from '../coq/prover.js';
import { backendFor, chooseProver, startProver } from '../coq/start-prover.js';
import type { Plan } from '../image/plan.js';
import type { LimitSettings } from '../options/pipeline.js';
import { libraryAt } from '../project/libraries.js';
import type { BrokenProofFinder } from '../trace/admit-rounds.js';
import { type BuildContext, buildProject, type BuiltProject } from '../trace/built-project.js';
import { bindingsOf } from '../trace/compiler-calls.js';
import { compilerFor } from './install-project.js';

/** Builds a plan with all that it asks for: its `--dependency` projects, and admitting broken proofs. */
export function buildPlan(
  plan: Plan,
  limits: LimitSettings,
  logFolder: string,
  { endless, onStall, listener, ...context }: Omit<BuildContext, 'compileProject' | 'findBroken'>,
): Promise<BuiltProject> {
  return buildProject(plan, limits, logFolder, {
    ...context,
    endless,
    onStall,
    listener,
    compileProject: compilerFor(plan, limits, context),
    findBroken: plan.admitsBroken ? finderFor(plan, limits) : undefined,
  });
}

function finderFor(
  { blueprint }: Plan,
  { fileTimeout = Infinity }: LimitSettings,
): BrokenProofFinder {
  let found: Promise<Installation> | undefined;
  return async (sandbox, call, source) => {
    const installation = await (found ??= findInstallation(sandbox, blueprint.toolchain.coq));
    // coqidetop runs proofs as coqc does, where sertop has ways of its own.
    const preferred = chooseProver(installation, installation.coqidetop ? 'coqidetop' : undefined);
    const { backend } = backendFor(call, preferred, installation);
    const options = {
      installation,
      library: libraryAt(call.path, bindingsOf(call)).name,
      asts: false,
      timeout: Math.min(DEFAULT_SENTENCE_TIMEOUT, fileTimeout),
    };
    return findBrokenProofs(source, () => startProver(backend, sandbox, call, options));
  };
}
