/**
 * The client of `images/tools/probe`, a Coq plugin. It is needed because no protocol gives all four
 * groups of goals as text, coqidetop has no terms, and sertop 8.20 crashes on goals that hold a
 * projection.
 */
import { z } from 'zod';

import type { Detail } from '../model/vocabulary.js';
import type { Command } from '../runtime/sandbox.js';
import {
  type Declared,
  declaredSchema,
  type SentDeclaration,
  sentDeclarationSchema,
} from './declared.js';
import { LIBRARY_FOLDER, PROBE_FOLDER } from './installation.js';
import { effectsSchema, statementSchema, universesSchema } from './kernel.js';
import { PLAIN_GOALS, ProofStateReader, sentStateSchema } from './proof-states.js';
import {
  CoqError,
  type GoalDetail,
  type Inspector,
  type Kernel,
  type ProofState,
  type Query,
  type StateId,
} from './prover.js';

const MARK = 'coqtainer ';

const meaningsSchema = z.array(z.array(z.string()));
const kindSchema = z.string().nullable();

export function coqString(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/**
 * From 8.16 Coq finds a plugin through findlib. Before that it needs the full path, since the
 * workers of `par:` load the plugin again without the prover's folders.
 */
export function sentenceToLoadProbe(series: number): string {
  const plugin = series >= 816 ? 'coqtainer-probe.plugin' : `${PROBE_FOLDER}/coqtainer_probe.cmxs`;
  return `Declare ML Module "${plugin}".`;
}

/** Adds the probe's folder and `folders` to the OCAMLPATH that the image or the build has set. */
export function withProbeOnPath({ argv, ...command }: Command, folders: string[] = []): Command {
  const extendPath =
    'OCAMLPATH=$1${OCAMLPATH:+:$OCAMLPATH} && export OCAMLPATH && shift && exec "$@"';
  const path = [...folders, LIBRARY_FOLDER].join(':');
  return { ...command, argv: ['sh', '-c', extendPath, 'sh', path, ...argv] };
}

/** Use one instance per prover, since a reply omits the nodes and goals of earlier replies. */
export class Probe implements Inspector {
  private readonly states = new ProofStateReader(PLAIN_GOALS);
  private mustForget = false;
  /** The state that the probe compares the next one with. */
  private marked: StateId | undefined;

  constructor(private readonly query: Query) {}

  readonly kernel: Kernel = {
    effects: async (before, after) => {
      const [, effects] = await Promise.all([
        this.query(before, 'Coqtainer_start.'),
        this.ask(after, 'Coqtainer_effects.', effectsSchema),
      ]);
      return effects;
    },
    keepBodies: async (state) => {
      await this.query(state, 'Coqtainer_keep.');
    },
    isConvertible: (state, kept, name) =>
      this.ask(state, `Coqtainer_convertible ${coqString(kept)} ${coqString(name)}.`, z.boolean()),
    universes: (state) => this.ask(state, 'Coqtainer_universes.', universesSchema),
    statementsOf: (state, library) =>
      this.ask(state, `Coqtainer_statements ${coqString(library)}.`, z.array(statementSchema)),
  };

  async proofState(state: StateId, detail: GoalDetail): Promise<ProofState> {
    const command = `${this.mustForget ? 'Coqtainer_forget. ' : ''}Coqtainer_${detail}.`;
    this.mustForget = false;
    const sent = await this.ask(state, command, sentStateSchema);
    this.states.addTerms(sent.nodes);
    return { proofs: sent.proofs, goals: this.states.goalsOf(sent.goals) };
  }

  /** Call after a rewind: an evar in an unchanged goal may now have another value. */
  forgetGoals(): void {
    this.mustForget = true;
  }

  locate(state: StateId, names: string[]): Promise<string[][]> {
    return this.ask(state, `Coqtainer_locate ${names.map(coqString).join(' ')}.`, meaningsSchema);
  }

  async declared(before: StateId, after: StateId, detail: Detail): Promise<Declared[]> {
    const marking = before === this.marked ? undefined : this.query(before, 'Coqtainer_mark.');
    this.marked = after;
    const command = `Coqtainer_declared_${detail === 'full' ? 'terms' : 'text'} ${after}.`;
    const [, declared] = await Promise.all([
      marking,
      this.ask(after, command, declaredSchema.nullable()),
    ]);
    return declared ? [declared] : [];
  }

  declarationsOf(state: StateId, name: string): Promise<SentDeclaration[]> {
    return this.ask(state, `Coqtainer_library ${coqString(name)}.`, z.array(sentDeclarationSchema));
  }

  trust(state: StateId): Promise<string> {
    return this.ask(state, 'Coqtainer_trust.', z.string());
  }

  plugins(state: StateId): Promise<number> {
    return this.ask(state, 'Coqtainer_plugins.', z.int());
  }

  /** Coq's name for the kind of the sentence that led to `state`, if Coq kept its syntax tree. */
  kind(state: StateId): Promise<string | null> {
    return this.ask(state, `Coqtainer_kind ${state}.`, kindSchema);
  }

  private async ask<T>(state: StateId, command: string, schema: z.ZodType<T>): Promise<T> {
    const reply = (await this.query(state, command)).findLast(({ text }) => text.startsWith(MARK));
    if (!reply) throw new CoqError('The probe gave no reply.');
    return schema.parse(JSON.parse(reply.text.slice(MARK.length)));
  }
}
