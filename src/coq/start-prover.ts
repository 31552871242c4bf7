import type { Sandbox } from '../engine/sandbox.js';
import type { Toolchain } from '../image/toolchains.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import type { Prover, ProverOptions } from './prover.js';
import { startSertop } from './sertop/sertop.js';

const STARTERS = { sertop: startSertop };

/** Starts the toolchain's prover in the state in which `call` began its file. */
export function startProver(
  toolchain: Toolchain,
  sandbox: Sandbox,
  call: CompilerCall,
  options: ProverOptions,
): Promise<Prover> {
  return STARTERS[toolchain.prover](sandbox, call, options);
}
