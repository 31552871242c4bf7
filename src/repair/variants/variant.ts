/** A project with other text in the place of one command, and what Coq says of it. */
import type { RepairError } from '../../dataset/fields.js';
import type { Goals } from '../../model/records.js';
import type { Sandbox } from '../../runtime/sandbox.js';
import type { CompilerCall } from '../../trace/compiler-calls.js';
import type { BuiltFile } from '../../trace/inventory.js';
import type { Command } from '../commands.js';
import type { Rewording } from '../rewording.js';
import type { Users } from '../users.js';

export interface Variant {
  command: Command;
  text: Buffer;
  /** Whether only the text of an opaque proof differs. */
  isProofOnly: boolean;
  rewording?: Rewording;
  /**
   * Without it, or if it gives undefined, all that comes after the command may be affected.
   * `spellings` are the names that the two texts give to what is otherwise one declaration.
   */
  findUsers?: (dependents: string[], spellings?: string[]) => Promise<Users | undefined>;
  /** Looks at the files that were compiled with it, before they are restored. Setting it forces compilation. */
  inspect?: (sandbox: Sandbox, compiled: CompiledFile[]) => Promise<void>;
}

export type VariantResult =
  | { verdict: 'passes' }
  | { verdict: 'fails'; error: RepairError; goals: Goals | null }
  | { verdict: 'unchecked'; reason: string; isOutOfTime: boolean };

export interface CompiledFile extends BuiltFile {
  call: CompilerCall;
}
