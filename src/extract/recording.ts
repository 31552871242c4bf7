/** Turns the recorder's lines about one compiler call into a file's records. */
import { constants } from 'node:os';

import { errorForExit } from '../coq/connection.js';
import { commonKind } from '../coq/kinds.js';
import { normalizeMessages } from '../coq/messages.js';
import { ProofStateReader } from '../coq/proof-states.js';
import { CoqError, errorIn, ProverDeath, withOuterProofs } from '../coq/prover.js';
import { GoalTableBuilder } from '../dataset/goal-table.js';
import type { FileError, Span } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import type { RecorderSettings } from '../recorder/commands.js';
import type { Line, LineOf, SentLosses } from '../recorder/lines.js';
import { utf8MarkLength } from '../text/encoding.js';
import { type Admission, spanInSource } from '../trace/admissions.js';
import { parseGlob } from '../trace/glob.js';
import { assembleTabled, type TabledSentence } from './assemble.js';
import { parseCompilerError, whyRejected } from './compiler-error.js';
import { addDeclared } from './declarations/collect.js';
import type { FileData } from './file-data.js';
import { Losses } from './losses.js';
import { Names } from './names.js';

/** A file as the project has it, which is not the compiled text if proofs were admitted. */
export interface Original {
  bytes: Buffer;
  admissions: Admission[];
}

/** The exit codes for success, an error and an anomaly. */
const VERDICTS_OF_COQ = new Set([0, 1, 129]);
const OUT_OF_TIME = 128 + constants.signals.SIGALRM;
const LOCATION = /\(\(bp (\d+)\) \(ep (\d+)\)\)/g;

export class Recording {
  private readonly source: SourceText;
  private readonly shift: number;
  private readonly losses: Losses;
  private readonly goals = new GoalTableBuilder();
  private states = new ProofStateReader(this.goals.maker);
  /** One for each sentence that was compiled. Those that admit a proof are not the file's own. */
  private readonly sentences: (TabledSentence | undefined)[] = [];
  private openProofs: string[] = [];
  private trees = 0;
  private ending: LineOf<'end'> | undefined;

  constructor(
    private readonly original: Original,
    private readonly settings: RecorderSettings,
  ) {
    this.source = new SourceText(original.bytes);
    this.shift = utf8MarkLength(original.bytes);
    this.losses = new Losses((offset) => this.source.lineAt(offset), 'the recorder');
  }

  add(line: Line): void {
    if (line.type === 'failure') throw new ProverDeath('crash', `failed (${line.message})`);
    if (line.type === 'tables') this.states = new ProofStateReader(this.goals.maker);
    else if (line.type === 'sentence') this.sentences.push(this.readSentence(line));
    else if (line.type === 'tree') this.addTree(line);
    else if (line.type === 'end') this.ending = line;
  }

  /** Throws a `ProverDeath` unless the recording is complete. `code` is the compiler's exit code. */
  finish(code: number): FileData {
    const { source, ending, original, losses } = this;
    if (code === OUT_OF_TIME) throw new ProverDeath('timeout', 'ran out of time (--file-timeout)');
    if (!VERDICTS_OF_COQ.has(code)) throw errorForExit({ code, stderrTail: ending?.output ?? '' });
    if (ending?.sentences !== this.sentences.length || ending.trees !== this.trees)
      throw new ProverDeath('killed', 'lost some of its records');

    const glob = parseGlob(ending.glob, original.bytes, original.admissions);
    if (!glob) throw new ProverDeath('crash', 'found no glob');
    const sentences = this.sentences.filter((each) => each !== undefined);
    const names = new Names(glob, source);
    return {
      ...assembleTabled(source, sentences, this.goals, {
        names,
        admissions: original.admissions,
        hasDeclarations: true,
        hasSubsteps: this.settings.splitTactics,
      }),
      asts: sentences.map(({ syntax }) => syntax?.ast ?? null),
      error: code === 0 ? null : this.errorOf(ending),
      warnings: losses.warnings,
      repeatable: losses.repeatable,
    };
  }

  private readSentence(line: LineOf<'sentence'>): TabledSentence | undefined {
    this.states.addTerms(line.nodes);
    const parts =
      line.substeps?.map((part) => ({ ...part, goals: this.states.goalsOf(part.goals) })) ?? [];
    const goals = this.states.goalsOf(line.goals);
    const isLost = line.losses.some(({ query }) => query === 'declarations');
    const declared = isLost ? null : [line.declared ?? []].flat();
    this.openProofs = withOuterProofs(line.proofs, this.openProofs);
    const span = this.inSource(line);
    if (!span) {
      addDeclared(this.sentences.findLast(Boolean), declared);
      return undefined;
    }
    this.noteLosses(span, line.losses);
    return {
      ...span,
      syntax: {
        kind: commonKind(line.kind, () => this.source.textOf(span)),
        ast: this.placed(line.ast),
      },
      messages: line.messages && normalizeMessages(line.messages),
      proofs: this.openProofs,
      goals,
      declared,
      ...(parts.length > 0 && {
        substeps: parts.map((part) => ({
          ...part,
          start: span.start + part.start,
          end: span.start + part.end,
        })),
      }),
      meanings: new Map(line.meanings.map(([name, ...meanings]) => [name, meanings])),
    };
  }

  private addTree({ ast, losses }: LineOf<'tree'>): void {
    const sentence = this.sentences[this.trees++];
    if (!sentence?.syntax) return;
    sentence.syntax.ast = this.placed(ast);
    this.noteLosses(sentence, losses);
  }

  private noteLosses(sentence: Span, losses: SentLosses): void {
    for (const { query, code, message = '' } of losses)
      this.losses.note(
        sentence,
        query,
        code === undefined ? new CoqError(message) : this.deathBy(code),
      );
  }

  private deathBy(code: number): ProverDeath {
    if (code !== OUT_OF_TIME) return errorForExit({ code, stderrTail: '' });
    return new ProverDeath(
      'timeout',
      `took more than ${this.settings.sentenceTimeout} s (--sentence-timeout)`,
    );
  }

  private errorOf({ error, output }: LineOf<'end'>): FileError {
    const { source, original } = this;
    const [span, sentence] = [error?.span, error?.sentence].map(
      (each) => each && this.inSource(each),
    );
    const place = sentence ?? span;
    const own =
      error &&
      place &&
      errorIn(source, new CoqError(error.message.trim(), span ?? undefined), place);
    return whyRejected(
      source,
      own ?? null,
      parseCompilerError(output, source, original.admissions),
    );
  }

  private inSource({ start, end }: Span): Span | undefined {
    const { shift, original } = this;
    return spanInSource({ start: start + shift, end: end + shift }, original.admissions);
  }

  /** The tree with the offsets of the file as it is saved. */
  private placed(ast: string | null): string | null {
    if (ast === null || (this.shift === 0 && this.original.admissions.length === 0)) return ast;
    return ast.replace(LOCATION, (whole, start: string, end: string) => {
      const span = this.inSource({ start: Number(start), end: Number(end) });
      return span ? `((bp ${span.start}) (ep ${span.end}))` : whole;
    });
  }
}
