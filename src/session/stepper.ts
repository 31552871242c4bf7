/** Takes a session from one state to the next. */
import { normalizeMessages } from '../coq/messages.js';
import {
  type AddedSentence,
  CoqError,
  describeProverError,
  type GoalDetail,
  isProverError,
  type Prover,
  ProverDeath,
  type Syntax,
  withOuterProofs,
} from '../coq/prover.js';
import { addOne, firstIn, startOfCode } from '../coq/windows.js';
import type { Rejection } from '../extract/compiler-error.js';
import type { Names } from '../extract/names.js';
import type { Message, Span } from '../model/records.js';
import type { Deadline } from './deadline.js';
import type { Driver } from './driver.js';
import { SentenceFailure } from './results.js';
import { type State, type States } from './states.js';

const MAY_LOAD_PLUGIN = /^Vernac(Require|DeclareMLModule|Load)$/;

/** `step`, `parse` and `query` throw a `SentenceFailure` located in the text that was given. */
export class Stepper {
  constructor(
    private readonly driver: Driver,
    private readonly states: States,
    private readonly detail: GoalDetail,
    private readonly names: Names | undefined,
    private readonly rejection?: Rejection,
  ) {}

  /** Runs the first sentence of `text`, if there is one. `end` is in that text. */
  async step(
    parent: State,
    text: Buffer,
    from: number,
    deadline: Deadline,
    treeCrash?: ProverDeath,
  ): Promise<{ state: State; end: number } | undefined> {
    const start = startOfCode(text, from);
    if (start >= text.length) return undefined;
    const shift = start - this.states.startAfter(parent);
    const span = { start, end: text.length };
    return failingAt(span, shift, async () => {
      const prover = await this.driver.reach(parent, deadline);
      const [before, axioms] = [prover.tip, prover.process.axiomsAdded];
      const { file } = this.states;
      const add = () => addOne(prover, text, text === file ? from : start, shift);
      const sentence = await this.driver.limit(deadline, add);
      if (!sentence) return undefined;
      span.end = sentence.end + shift;
      const given = text.subarray(start, span.end);
      const own = this.states.ownSentence(parent, given);
      // Run the file's own bytes instead if their encoding differs, or if Coq may warn about a
      // comment before them.
      if (
        own &&
        text !== file &&
        (!own.equals(given) || file.subarray(parent.end, sentence.start).includes('"'))
      ) {
        const ofFile = await this.step(parent, file, parent.end, deadline).catch(
          (error: unknown) => {
            throw error instanceof SentenceFailure ? error.error : error;
          },
        );
        return ofFile && { state: ofFile.state, end: span.end };
      }

      const messages = await this.driver.limit(deadline, () => prover.execute(sentence));
      const bytes = own ?? Buffer.from(given);
      const place = { start: sentence.start, end: sentence.start + bytes.length };
      const names = own ? (this.names?.toLocate(place) ?? []) : [];
      if (own) this.refuseAsCoqc(place);
      const observe = () => this.observe(prover, sentence, before, names, treeCrash);
      const seen = await this.driver.limit(deadline, observe, { canInterrupt: false });
      if (seen instanceof ProverDeath) return this.step(parent, text, from, deadline, seen);
      const state = this.states.add(parent, {
        ...place,
        ...seen,
        bytes,
        messages: [...messages, ...seen.messages],
        proofs: withOuterProofs(seen.proofs, parent.proofs),
        meanings: own ? seen.meanings : null,
        plugins: seen.plugins ?? parent.plugins,
        isOwn: own !== undefined,
        assumes: prover.process.axiomsAdded > axioms,
      });
      this.driver.noteTip(state);
      return { state, end: span.end };
    });
  }

  /** Parses the first sentence of `text` without running it. */
  async parse(
    parent: State,
    text: Buffer,
    deadline: Deadline,
  ): Promise<(Span & Syntax) | undefined> {
    const start = startOfCode(text, 0);
    if (start >= text.length) return undefined;
    return failingAt({ start, end: text.length }, 0, async () => {
      const prover = await this.driver.reach(parent, deadline);
      return this.driver.limit(deadline, () =>
        firstIn(text, start, 0, (window) => prover.parse(window)),
      );
    });
  }

  query(state: State, text: string, deadline: Deadline): Promise<Message[]> {
    return failingAt({ start: 0, end: Buffer.byteLength(text) }, 0, async () => {
      const prover = await this.driver.reach(state, deadline);
      return normalizeMessages(
        await this.driver.limit(deadline, () => prover.query(prover.tip, text)),
      );
    });
  }

  /** A prover accepts some things that coqc does not, such as `Back`. */
  private refuseAsCoqc({ start, end }: Span): void {
    const { offset = Infinity, error } = this.rejection ?? {};
    if (error && end > offset)
      throw new CoqError(error.message, { start: error.start ?? start, end: error.end ?? end });
  }

  /**
   * Inspects an accepted sentence, which stays accepted even if Coq cannot report on it. If the
   * syntax tree crashes the prover, that death is returned, to be passed in on the next try.
   */
  private async observe(
    prover: Prover,
    sentence: AddedSentence,
    before: number,
    names: string[],
    treeCrash?: ProverDeath,
  ) {
    const messages: Message[] = [];
    const warn = (what: string, why: string) =>
      messages.push({ level: 'warning', text: `No ${what}, because ${why}` });
    if (treeCrash) warn('syntax tree', describeProverError(treeCrash));
    const without = (what: string) => (error: unknown) => {
      if (!(error instanceof CoqError)) throw error;
      warn(what, `Coq said: ${error.message}`);
      return null;
    };
    const orCrash = (error: unknown) =>
      !treeCrash && error instanceof ProverDeath && error.fault === 'crash'
        ? error
        : without('syntax tree')(error);
    // The tree is asked for last, so that a crash in it fails no other request.
    const [withGoals, found, syntax] = await Promise.all([
      prover.inspector.proofState(sentence.state, this.detail).catch(without('goals')),
      names.length > 0
        ? prover.inspector.locate(before, names).catch(without('qualified names'))
        : null,
      prover.syntax(sentence, { kindOnly: treeCrash !== undefined }).catch(orCrash),
    ]);
    if (syntax instanceof ProverDeath) return syntax;
    const { proofs, goals } =
      withGoals ?? (await prover.inspector.proofState(sentence.state, 'none'));
    const meanings = new Map(found?.map((each, i) => [names[i] ?? '', each]));
    const plugins = MAY_LOAD_PLUGIN.test(syntax?.kind ?? '')
      ? await prover.inspector.plugins?.(sentence.state)
      : undefined;
    return { proofs, goals, syntax, meanings, messages, plugins };
  }
}

async function failingAt<T>(span: Span, shift: number, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw isProverError(error) ? new SentenceFailure(error, span, shift) : error;
  }
}
