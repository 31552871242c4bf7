/** Runs a variant only as far into its file as its change can be seen. */
import { isDeepStrictEqual } from 'node:util';

import type { Declaration, Effects } from '../../coq/kernel.js';
import type { Deadline } from '../../session/deadline.js';
import { replaced } from '../changes.js';
import { viewOfDeclaration } from './declaration-view.js';
import type { Variant } from './variant.js';
import type { Progress, VariantFailure, VariantRunner } from './variant-runner.js';

/** Unless it has failed, the files that coqc must still accept. */
export type RunOutcome = VariantFailure | { toCompile: string[] };

/** These commands can leave obligations open at the end of a file, which only coqc detects. */
const DEFERS_WORK = /\b(Program|Obligations?|Equations)\b/;

export class VariantRun {
  private readonly text: Buffer;

  /** `affected` has the variant's own file, and then every file that may depend on it. */
  constructor(
    private readonly runner: VariantRunner,
    private readonly variant: Variant,
    private readonly affected: string[],
    private readonly deadline: Deadline,
  ) {
    this.text = replaced(variant.command, variant.text);
  }

  /** `before` is the file's own state before the command. */
  async from(before: Progress): Promise<RunOutcome> {
    const { command, isProofOnly, rewording, inspect } = this.variant;
    if (inspect) return this.finish(before, this.affected);
    if (isProofOnly) return this.runProof(before);
    if (rewording === 'possible') return this.runDeclaration(before);
    const made = await this.runTo(before, command.end);
    if ('error' in made) return made;
    return rewording === 'certain' ? { toCompile: [] } : this.runUsers(before, made);
  }

  /** If it declares what the command does, it can affect only those that write its name. */
  private async runDeclaration(before: Progress): Promise<RunOutcome> {
    const { runner } = this;
    const { end } = this.variant.command;
    const after = await runner.reach(end);
    if ('error' in after) return this.finish(before, this.affected);
    const original = await viewOfDeclaration(runner, before.state, after.state);
    const made = await this.runTo(before, end);
    if ('error' in made) return made;

    const view = original && (await viewOfDeclaration(runner, before.state, made.state));
    const isSame = view && view.key === original.key;
    return this.runUsers(before, made, isSame ? [view.name, original.name] : undefined);
  }

  /** Later text sees nothing of an opaque proof but its lemma's type and its universe constraints. */
  private async runProof(before: Progress): Promise<RunOutcome> {
    const { runner } = this;
    const { command, text } = this.variant;
    const after = await runner.reach(command.end);
    if ('error' in after) return this.finish(before, this.affected);

    // A statement that runs again gets new universes, which the rest of the file knows nothing of.
    const statement = before.state.next;
    const isShared = statement?.bytes.equals(text.subarray(0, statement.bytes.length));
    const start = statement && isShared ? { state: statement, end: statement.end } : before;
    const original = await runner.effects(start.state, after.state);
    const made = await this.runTo(start, command.end);
    if ('error' in made) return made;

    const effects = await runner.effects(start.state, made.state);
    const agreeIn = (...fields: (keyof Declaration)[]) =>
      isDeepStrictEqual(fieldsOf(original, fields), fieldsOf(effects, fields));
    const mayUseOtherVariables = command.isInSection && !effects;
    if (mayUseOtherVariables || !agreeIn('name', 'type', 'body', 'hypotheses'))
      return this.runUsers(before, made);

    const isSettled =
      effects &&
      isShared &&
      agreeIn('constraints') &&
      (await runner.laterUniverses.conflictWith(effects.universes)) === false;
    return isSettled ? { toCompile: [] } : this.finish(made, []);
  }

  private async runUsers(
    before: Progress,
    made: Progress,
    spellings?: string[],
  ): Promise<RunOutcome> {
    const { runner, affected } = this;
    const users = await this.variant.findUsers?.(affected.slice(1), spellings);
    const last = users ? await this.runTo(made, users.end) : made;
    if ('error' in last) return last;

    const isClosed = last.state.proofs.length === 0;
    const effects = users && isClosed && (await runner.effects(before.state, last.state));
    if (effects && (await runner.laterUniverses.imply(effects.universes)))
      return { toCompile: users.files };
    return this.finish(last, affected.length > 1 || this.needsCompiler() ? affected : []);
  }

  private async finish(from: Progress, toCompile: string[]): Promise<RunOutcome> {
    const last = await this.runTo(from, Infinity);
    if ('error' in last) return last;
    return { toCompile: last.state.proofs.length > 0 ? this.affected : toCompile };
  }

  /** `offset` is in the original file, at or after the command's end. */
  private runTo(from: Progress, offset: number): Promise<Progress | VariantFailure> {
    const shift = this.text.length - this.variant.command.file.source.bytes.length;
    return this.runner.runOn(from, this.text, this.deadline, offset + shift);
  }

  /** Whether it may leave something open at the end of the file. */
  private needsCompiler(): boolean {
    const { kind, file } = this.variant.command;
    const texts = [file.source.bytes, this.variant.text];
    return /Module/.test(kind) || texts.some((text) => DEFERS_WORK.test(text.toString()));
  }
}

function fieldsOf(effects: Effects | undefined, fields: (keyof Declaration)[]): unknown {
  return effects?.declarations.map((each) => fields.map((field) => each[field]));
}
