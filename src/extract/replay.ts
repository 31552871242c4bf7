/** Runs one file through a prover, starting a new one whenever that fails. */
import {
  type AddedSentence,
  CoqError,
  describeProverError,
  errorIn,
  isProverError,
  type Prover,
  type ProverError,
  runSilently,
  type Syntax,
  withOuterProofs,
} from '../coq/prover.js';
import { growingWindows, SENTENCE_BYTES } from '../coq/windows.js';
import { errorWithoutLocation, type FileError, type Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { utf8MarkLength } from '../text/encoding.js';
import type { Admission } from '../trace/admissions.js';
import { addDeclared } from './declarations/collect.js';
import { observe, type ReplayedSentence } from './observe.js';
import { endingOf } from './proofs.js';
import { RecoveryPolicy, RequestFailure } from './recovery.js';
import { type Divergence, divergenceAfter } from './skipping.js';

export interface ReplayRequest {
  source: SourceText;
  /** Whether coqc accepted the whole file. */
  compiled: boolean;
  /** If it did not, the replay takes no sentence that ends after this offset. */
  rejectedAt?: number;
  /** The proofs that the build admitted, which the replay admits in the same way. */
  admissions?: Admission[];
  terms: boolean;
  /** Whether to ask what each sentence declares. */
  declarations?: boolean;
  startProver: () => Promise<Prover>;
  namesToLocate: (sentence: Span) => string[];
}

export interface Replay {
  sentences: ReplayedSentence[];
  /** Why it ended before the file did. */
  error: FileError | null;
  warnings: string[];
  /** Whether the same request would give the same result under other limits. */
  repeatable: boolean;
}

/** Large enough to keep Coq busy, small enough that a crash repeats little. */
const BATCH_BYTES = 32 * 1024;
const CLOSING_KINDS = /^Vernac(EndProof|ExactProof|Abort|AbortAll)$/;

export function replayFile(request: ReplayRequest): Promise<Replay> {
  return new Replayer(request).run();
}

class Replayer {
  private readonly sentences: ReplayedSentence[] = [];
  private readonly recovery: RecoveryPolicy;
  /** The starts of the admissions that have been run. */
  private readonly admitted = new Set<number>();
  /** What a new prover must run to catch up. */
  private readonly history: Buffer[] = [];
  private position: number;
  private openProofs: string[] = [];
  private divergence: Divergence = 'nowhere';

  constructor(private readonly request: ReplayRequest) {
    const { source, compiled } = request;
    this.position = utf8MarkLength(source.bytes);
    this.recovery = new RecoveryPolicy(compiled, (offset) => source.lineAt(offset));
  }

  async run(): Promise<Replay> {
    const error = await this.runToEnd();
    const { warnings, losses } = this.recovery;
    return { sentences: this.sentences, error, warnings, repeatable: losses.repeatable };
  }

  private get nextAdmission(): Admission | undefined {
    return this.request.admissions?.find(
      ({ start }) => start >= this.position && !this.admitted.has(start),
    );
  }

  private async runToEnd(): Promise<FileError | null> {
    for (let obstacle: RequestFailure | undefined; ;) {
      try {
        await using prover = await this.request.startProver();
        await runSilently(prover, this.history);
        if (obstacle) await this.stepOver(prover, obstacle.error);
        while (await this.advance(prover));
        return null;
      } catch (error) {
        if (isProverError(error)) return this.cannotStart(error, obstacle);
        if (!(error instanceof RequestFailure)) throw error;
        const decision = this.recovery.decide(error);
        if (decision === 'stop') return this.errorAt(error);
        obstacle = decision === 'step over' ? error : undefined;
      }
    }
  }

  /** Replays the next batch of sentences. Returns false at the end of the file. */
  private async advance(prover: Prover): Promise<boolean> {
    const { recovery, request, nextAdmission } = this;
    if (nextAdmission?.start === this.position) {
      await this.admit(prover, nextAdmission);
      return true;
    }
    const stateBefore = prover.tip;
    const added = await this.addNext(prover);
    const questions = { ...request, prover, recovery };
    for await (const sentence of observe(questions, added, stateBefore)) {
      // A prover accepts some things that coqc does not, such as `Back`.
      if (sentence.end > (request.rejectedAt ?? Infinity)) return false;
      this.history.push(request.source.bytes.subarray(sentence.start, sentence.end));
      this.accept({ ...sentence, proofs: withOuterProofs(sentence.proofs, this.openProofs) });
    }
    return added.length > 0;
  }

  private async admit(prover: Prover, { start, end, commands }: Admission): Promise<void> {
    const before = prover.tip;
    await runSilently(prover, commands);
    if (this.request.declarations)
      addDeclared(
        this.sentences.at(-1),
        (await prover.inspector.declared?.(before, prover.tip, 'text')) ?? null,
      );
    this.history.push(...commands.map((command) => Buffer.from(command)));
    this.admitted.add(start);
    this.position = end;
    this.openProofs = this.openProofs.slice(1);
  }

  private async addNext(prover: Prover): Promise<AddedSentence[]> {
    const single = !prover.takesBatches || this.recovery.addsOneAtATime(this.position);
    const size = single ? SENTENCE_BYTES : BATCH_BYTES;
    const text = this.request.source.bytes.subarray(0, this.nextAdmission?.start);
    for (const window of growingWindows(text, this.position, size)) {
      const span = { start: this.startOfNextText(), end: window.offset + window.bytes.length };
      const { sentences, error } = await prover
        .add(window, single ? 1 : undefined)
        .catch((cause: unknown) => {
          throw isProverError(cause)
            ? new RequestFailure(single ? 'sentence' : 'batch', cause, span)
            : cause;
        });
      // An error after some sentences, or short of the file's end, may be due to the cut alone.
      if (sentences.length > 0) return sentences;
      if (error && window.reachesEnd) throw new RequestFailure('sentence', error, span);
    }
    return [];
  }

  /**
   * Gets past a sentence that coqc ran but the prover cannot. It is only parsed, and so is the rest
   * of the proof that it is in, which is then admitted.
   */
  private async stepOver(prover: Prover, error: ProverError): Promise<void> {
    const open = this.openProofs;
    const skipped: (Span & Syntax)[] = [];
    let next: Span & Syntax;
    do {
      next = await this.parseAt(prover, skipped.at(-1)?.end ?? this.position);
      skipped.push(next);
    } while (open.length > 0 && !CLOSING_KINDS.test(next.kind));

    if (open.length > 0) {
      const wasAborted = endingOf(this.request.source.textOf(next)).status === 'aborted';
      const closing = Buffer.from(wasAborted ? 'Abort.' : 'Admitted.');
      await runSilently(prover, [closing]);
      this.history.push(closing);
    }
    const divergence = divergenceAfter(this.request.source, this.sentences, skipped);
    for (const { start, end, ...syntax } of skipped) {
      const proofs = end === next.end ? open.slice(1) : open;
      this.accept({ start, end, syntax, messages: null, proofs, goals: null, meanings: new Map() });
    }
    this.recovery.losses.note(skipped[0] ?? next, open.length > 0 ? 'proof' : 'sentence', error);
    if (divergence !== 'nowhere') this.diverge(divergence, next);
  }

  private diverge(divergence: Divergence, after: Span): void {
    if (this.divergence === 'here') return;
    this.divergence = divergence;
    if (divergence === 'here') this.recovery.losses.noteDoubt(after);
  }

  private async parseAt(prover: Prover, position: number): Promise<Span & Syntax> {
    for (const window of growingWindows(this.request.source.bytes, position, SENTENCE_BYTES)) {
      const parsed = await prover.parse(window).catch((error: unknown) => {
        if (window.reachesEnd || !(error instanceof CoqError)) throw error;
      });
      if (parsed) return parsed;
    }
    throw new CoqError('The file ends inside a proof.');
  }

  private accept(sentence: ReplayedSentence): void {
    this.sentences.push(
      this.divergence === 'here'
        ? { ...sentence, goals: null, messages: null, declared: null }
        : sentence,
    );
    const mayEndSection = (sentence.syntax?.kind ?? 'VernacEndSegment') === 'VernacEndSegment';
    if (this.divergence === 'end of section' && mayEndSection) this.diverge('here', sentence);
    this.position = sentence.end;
    this.openProofs = sentence.proofs;
  }

  private startOfNextText(): number {
    const { bytes } = this.request.source;
    let at = this.position;
    while (at < bytes.length && (bytes[at] ?? 0) <= 0x20) at++;
    return at;
  }

  private cannotStart(error: ProverError, obstacle: RequestFailure | undefined): FileError {
    this.recovery.losses.noteFault(error);
    return obstacle
      ? this.errorAt(obstacle)
      : errorWithoutLocation(`Could not start the replay: ${describeProverError(error)}`);
  }

  private errorAt({ error, span }: RequestFailure): FileError {
    return errorIn(this.request.source, error, span);
  }
}
