/** Runs a file that coqc has rejected, and works out how to admit each proof that fails. */
import type { Span } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import { findProofEnd } from '../project/proof-text.js';
import { utf8MarkLength } from '../text/encoding.js';
import type { Admission } from '../trace/admissions.js';
import { splitCommand } from './command-text.js';
import {
  CoqError,
  errorIn,
  isProverError,
  type Prover,
  type ProverError,
  runSilently,
  withOuterProofs,
} from './prover.js';
import { addOne, startOfCode } from './windows.js';

interface OpenProof {
  name: string;
  statement: Span;
  /** Whether its text says which section variables it uses. */
  hasUsing: boolean;
}

/** It stops at the first error that is not in a proof. */
export async function findBrokenProofs(
  bytes: Buffer,
  startProver: () => Promise<Prover>,
): Promise<Admission[]> {
  await using finder = new Finder(new SourceText(bytes), startProver);
  try {
    while (await finder.advance());
  } catch (error) {
    if (!isProverError(error)) throw error;
  }
  return finder.admissions;
}

class Finder implements AsyncDisposable {
  readonly admissions: Admission[] = [];
  /** What a new prover must run to catch up. */
  private readonly history: (Buffer | string)[] = [];
  /** Innermost first. */
  private open: OpenProof[] = [];
  private position: number;
  private prover: Prover | undefined;

  constructor(
    private readonly source: SourceText,
    private readonly startProver: () => Promise<Prover>,
  ) {
    this.position = utf8MarkLength(source.bytes);
  }

  /** Runs or admits what comes next. Returns false where it can go no further. */
  async advance(): Promise<boolean> {
    const { bytes } = this.source;
    let span = { start: startOfCode(bytes, this.position), end: bytes.length };
    const error = await this.undoingOnError(async (prover) => {
      const sentence = span.start < bytes.length && (await addOne(prover, bytes, span.start));
      if (!sentence) throw new CoqError('The file ends inside this proof.');
      span = sentence;
      await prover.execute(sentence);
      this.accept(sentence, (await prover.inspector.proofState(sentence.state, 'none')).proofs);
    });
    return !error || this.admit(error, span);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.prover?.[Symbol.asyncDispose]();
  }

  private accept({ start, end }: Span, named: string[]): void {
    const before = this.open;
    const names = withOuterProofs(
      named,
      before.map(({ name }) => name),
    );
    this.open = names.map(
      (name, i) =>
        before[i + before.length - names.length] ?? {
          name,
          statement: { start, end },
          hasUsing: false,
        },
    );
    const [innermost] = this.open;
    if (
      innermost &&
      /^Proof\b.*\busing\b/.test(splitCommand(this.source.textOf({ start, end })).command)
    )
      innermost.hasUsing = true;
    this.history.push(this.source.bytes.subarray(start, end));
    this.position = end;
  }

  private async admit(error: ProverError, failing: Span): Promise<boolean> {
    const [proof] = this.open;
    // A missing library or a lack of memory is not the proof's fault.
    if (!proof || (error.fault !== undefined && !['timeout', 'crash'].includes(error.fault)))
      return false;
    const start = this.position;
    const { offset, closing } = findProofEnd(this.source.bytes.toString('latin1', start));

    for (const commands of closing === 'Abort' ? [['Abort.']] : await this.waysToAdmit(proof)) {
      if (await this.undoingOnError((prover) => runSilently(prover, commands))) continue;
      const end = start + offset;
      this.admissions.push({ start, end, commands, error: errorIn(this.source, error, failing) });
      this.history.push(...commands);
      this.position = end;
      this.open = this.open.slice(1);
      return true;
    }
    return false;
  }

  /**
   * A plain `Admitted` keeps only the section variables that the statement and the steps so far
   * mention. The proof might have used any, and without them the lemma may be false.
   */
  private async waysToAdmit({ statement, hasUsing }: OpenProof): Promise<string[][]> {
    const plain = ['Admitted.'];
    const prover = await this.caughtUp();
    const messages = await prover.query(prover.tip, 'Test Default Proof Using.');
    if (hasUsing || messages.some(({ text }) => text.includes('"'))) return [plain];
    const restated = ['Abort.', this.source.textOf(statement), 'Proof using All.', ...plain];
    return [restated, ['Proof using All.', ...plain], plain];
  }

  private async undoingOnError(
    work: (prover: Prover) => Promise<void>,
  ): Promise<ProverError | undefined> {
    const prover = await this.caughtUp();
    const before = prover.tip;
    try {
      await work(prover);
      return undefined;
    } catch (error) {
      if (!isProverError(error)) throw error;
      if (prover.process.isAlive && prover.tip !== before) await prover.rewind(before);
      return error;
    }
  }

  private async caughtUp(): Promise<Prover> {
    if (this.prover?.process.isAlive) return this.prover;
    await this.prover?.[Symbol.asyncDispose]();
    this.prover = await this.startProver();
    await runSilently(this.prover, this.history);
    return this.prover;
  }
}
