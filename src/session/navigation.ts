/** Finds positions in a file's original text, running the sentences that have not been run yet. */
import { isFinished, type ProofStatus } from '../dataset/fields.js';
import { endingOf } from '../extract/proofs.js';
import { CoqtainerError } from '../model/errors.js';
import type { SourceText } from '../model/source-text.js';
import { decode } from '../text/encoding.js';
import { endsWithName } from '../text/qualified-name.js';
import type { Admission } from '../trace/admissions.js';
import type { Deadline } from './deadline.js';
import {
  type Destination,
  type ProofPlace,
  SentenceFailure,
  type WrittenProof,
} from './results.js';
import type { State, States } from './states.js';
import type { Stepper } from './stepper.js';

export interface FoundProof {
  name: string;
  /** The state just after the proof's statement. */
  statement: State;
  /** These two are absent until it is closed. */
  closing?: State;
  status?: ProofStatus;
}

export class Navigator {
  private readonly proofs: FoundProof[] = [];
  private readonly open: FoundProof[] = [];
  /** The last state that `proofs` and `open` account for. */
  private frontier: State;
  /**
   * A remembered failure: a sentence that Coq rejects, or that times out although the caller set no
   * timeout, would fail again.
   */
  private knownFailure: SentenceFailure | undefined;

  constructor(
    private readonly file: string,
    private readonly source: SourceText,
    private readonly states: States,
    private readonly stepper: Stepper,
    private readonly admissions: Admission[] = [],
  ) {
    this.frontier = states.root;
  }

  async find(destination: Destination, deadline: Deadline): Promise<State> {
    if (typeof destination === 'string') return this.find({ name: destination }, deadline);
    if ('name' in destination) {
      const { name, start } = destination;
      return (await this.findProof({ name, start }, deadline)).statement;
    }
    const offset =
      'line' in destination ? this.source.startOfLine(destination.line) : destination.offset;
    if (offset === undefined || !(offset >= 0 && offset <= this.source.bytes.length)) {
      throw new CoqtainerError(
        'usage',
        `${this.file} has no place ${JSON.stringify(destination)}.`,
        {
          hint: 'Lines count from 1, and offsets are bytes from 0.',
        },
      );
    }
    return this.findOffset(offset, deadline);
  }

  private async findOffset(offset: number, deadline: Deadline): Promise<State> {
    let state = this.states.root;
    while (this.states.startAfter(state) < offset) {
      const next = await this.after(state, deadline);
      if (!next || next.end > offset) break;
      state = next;
    }
    return state;
  }

  /**
   * Runs to the end of the proof, since `Save` can rename it, and after `Abort` a later proof can
   * take its name.
   */
  async findProof(place: ProofPlace, deadline: Deadline): Promise<FoundProof> {
    const fits = this.testFor(place);
    const isWanted = (proof: FoundProof) => fits(proof) && proof.status !== 'aborted';
    let found = this.proofs.find(isWanted);
    try {
      for (let closed; !found && (closed = await this.advance(deadline));)
        found = closed.find(isWanted);
    } catch (error) {
      // The proof that is wanted may be the very one that is broken.
      if (!(error instanceof SentenceFailure) || ![...this.open, ...this.proofs].some(fits))
        throw error;
    }
    found ??= [...this.open, ...this.proofs].find(fits);
    if (found) return found;
    throw new CoqtainerError('usage', `${this.file} has no proof ${describePlace(place)}.`, {
      hint: 'Give a name as `coqtainer export proofs` has it, or its last parts.',
    });
  }

  /** Runs the file as far as it goes, and returns its proofs in order. */
  async allProofs(deadline: Deadline): Promise<FoundProof[]> {
    try {
      while (await this.advance(deadline));
    } catch (error) {
      if (error !== this.knownFailure) throw error;
    }
    return [...this.proofs, ...this.open].sort((a, b) => a.statement.start - b.statement.start);
  }

  private testFor({ name, start, line, column }: ProofPlace): (proof: FoundProof) => boolean {
    const span = line === undefined ? undefined : this.source.spanAt(line, column);
    return ({ name: own, statement }) =>
      (name === undefined || endsWithName(own, name)) &&
      (start === undefined || start === statement.start) &&
      (line === undefined || (!!span && span.start < statement.end && statement.start < span.end));
  }

  /** Runs one more sentence and returns the proofs that it closes. Undefined at end of file. */
  private async advance(deadline: Deadline): Promise<FoundProof[] | undefined> {
    const state = await this.after(this.frontier, deadline);
    if (!state) return undefined;
    this.frontier = state;
    for (const name of state.proofs.toReversed().slice(this.open.length)) {
      this.open.push({ name, statement: state });
    }
    const closed = this.open.splice(state.proofs.length).map(({ name, statement }) => {
      const { status, newName } = endingOf(decode(state.bytes));
      return {
        name: newName ? name.replace(/[^.]*$/, newName) : name,
        statement,
        closing: state,
        status,
      };
    });
    this.proofs.push(...closed);
    return closed;
  }

  private async admit(from: State, admission: Admission, deadline: Deadline): Promise<State> {
    const run: State[] = [];
    for (const command of admission.commands) {
      const next = await this.stepper.step(run.at(-1) ?? from, Buffer.from(command), 0, deadline);
      if (next) run.push(next.state);
    }
    return this.states.rejoinFile(from, run, admission);
  }

  private async after(state: State, deadline: Deadline): Promise<State | undefined> {
    if (state.next) return state.next;
    if (this.knownFailure) throw this.knownFailure;
    try {
      const admission = state.admits
        ? undefined
        : this.admissions.find(({ start }) => start === state.end);
      if (admission) return await this.admit(state, admission, deadline);
      return (await this.stepper.step(state, this.source.bytes, state.end, deadline))?.state;
    } catch (error) {
      if (!(error instanceof SentenceFailure)) throw error;
      const { kind } = error.placedIn(this.source);
      if (kind === 'coq' || (kind === 'timeout' && deadline.seconds === undefined))
        this.knownFailure = error;
      throw error;
    }
  }
}

export function asWritten({ name, statement, closing, status }: FoundProof): WrittenProof {
  return {
    name,
    start: statement.start,
    statement: decode(statement.bytes),
    opened: statement.id,
    finished: isFinished(status) ? closing?.id : undefined,
  };
}

export function describePlace({ name, start, line, column }: ProofPlace): string {
  return [
    name === undefined ? [] : `called ${name}`,
    start === undefined ? [] : `at byte ${start}`,
    line === undefined ? [] : `at line ${line}${column === undefined ? '' : `, column ${column}`}`,
  ]
    .flat()
    .join(' ');
}
