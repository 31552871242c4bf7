import type { Sandbox } from '../engine/sandbox.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import type { Prover, ProverOptions } from './prover.js';
import { startSertop } from './sertop/sertop.js';

const STARTERS = { sertop: startSertop };

export type Backend = keyof typeof STARTERS;

/** Starts a prover in the state in which `call` began its file. */
export function startProver(
  backend: Backend,
  sandbox: Sandbox,
  call: CompilerCall,
  options: ProverOptions,
): Promise<Prover> {
  return STARTERS[backend](sandbox, call, options);
}
