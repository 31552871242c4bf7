/** What the checks of a repair in its place take and give. */
import type { Effects } from '../coq/kernel.js';
import type { Command } from '../repair/commands.js';
import type { Variant } from '../repair/variants/variant.js';
import type { Verdict } from './verdict.js';

export interface Repair {
  old: Command;
  new: Command;
}

/** A repair that has passed so far. */
export interface Vetted {
  variant: Variant;
  /** What holds if the project also compiles. */
  verdict: Verdict;
  /** What the script and the author's command have done. Empty without the probe. */
  effects: Effects[];
}

/** The session's states around the author's command. */
export interface Surroundings {
  before: number;
  after: number;
}
