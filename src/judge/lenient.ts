/**
 * Turns a script as a model writes it into one that can follow the statement. Whatever the model
 * puts first runs inside the proof, so it cannot change what the statement means.
 */
import { kindOfText } from '../coq/kinds.js';
import { codeOnly } from '../project/comments.js';
import { declaredBy } from '../repair/commands.js';
import { keyOf } from '../repair/tokens.js';
import { closesProof, type ScriptSentence } from './rules.js';
import type { Remainder } from './run-script.js';

const FENCE = /^[ \t]*```+[ \t]*([\w+-]*)[ \t]*\r?$|```+[ \t]*(coq|rocq)\b|```+/gim;
const COQ_LANGUAGE = /^(coq|rocq|gallina|v|)$/i;
const CLOSING = /\b(Qed|Defined)\s*\./;
const HARMLESS_AFTER_END =
  /^Vernac(Print|PrintOption|CheckMayEval|GlobalCheck|Search|Locate|Show|Comments|EndSegment)$/;
const STATING = /^Vernac(StartTheoremProof|Definition|Fixpoint|CoFixpoint|Instance)$/;

/** The code in a Markdown answer: its last block that closes a proof, or else its last block. */
export function codeIn(answer: string): string {
  const fences = [...answer.matchAll(FENCE)].map((match) => ({
    start: match.index,
    end: match.index + match[0].length,
    language: match[1] ?? match[2] ?? '',
  }));
  const [first] = fences;
  if (!first) return answer;
  // If the prompt has opened the block, the answer's first fence closes it.
  const startsInside =
    fences.length % 2 === 1 &&
    first.language === '' &&
    (CLOSING.test(answer.slice(0, first.start)) || answer.slice(first.end).trim() === '');
  if (startsInside) fences.unshift({ start: 0, end: 0, language: '' });

  const blocks = fences.flatMap(({ end, language }, i) =>
    i % 2 === 0 && COQ_LANGUAGE.test(language) ? answer.slice(end, fences[i + 1]?.start) : [],
  );
  return (blocks.findLast((block) => CLOSING.test(block)) ?? blocks.at(-1) ?? answer).trim();
}

export interface ProofSetting {
  statement: string;
  /** The file's sentences before the statement. */
  context: () => string[];
  closing: 'Qed' | 'Defined';
}

export class LenientEditor {
  private contextKeys: Set<string> | undefined;
  private isSkippingProof = false;
  private hasStatement = true;
  private allowsNesting = false;
  private hasClosed = false;

  constructor(private readonly setting: ProofSetting) {}

  readonly edit = ({ rest, sentence, after, nesting }: Remainder): string | undefined => {
    if (nesting < 0) return this.afterEnd({ rest, sentence, after, nesting });
    if (!sentence) return nesting === 0 ? this.close(rest, sentence === null) : undefined;
    if (nesting === 0 && this.isRepeated(sentence, after)) return after;
    if (this.allowsNesting || !opensProof(sentence)) return undefined;
    this.allowsNesting = true;
    return rest.replace(/^\s*/, '$&Set Nested Proofs Allowed.\n');
  };

  private afterEnd({ rest, sentence, after }: Remainder): string | undefined {
    if (sentence) return HARMLESS_AFTER_END.test(sentence.kind) ? after : undefined;
    // What does not parse is prose.
    return sentence === undefined && rest !== '' ? '' : undefined;
  }

  private close(rest: string, isAtEnd: boolean): string | undefined {
    if (this.hasClosed) return undefined;
    this.hasClosed = true;
    if (isAtEnd) return `${rest.trimEnd()}\n${this.setting.closing}.`;
    return /^\s*(Qed|Defined)\s*$/.test(rest) ? `${rest.trimEnd()}.` : undefined;
  }

  /** Whether it is the statement, or a copy of the file's text that comes before the statement. */
  private isRepeated(sentence: ScriptSentence, after: string): boolean {
    if (this.isSkippingProof) {
      this.isSkippingProof = !closesProof(sentence.kind);
      return true;
    }
    if (!this.hasStatement) return false;
    if (this.isStatement(sentence.text)) {
      this.hasStatement = false;
      return true;
    }
    this.hasStatement = codeOnly(after)
      .split(/(?<=\.)\s/)
      .some((text) => this.isStatement(text));
    if (!this.hasStatement) return false;
    this.contextKeys ??= new Set(this.setting.context().map(keyOf));
    const isCopy = this.contextKeys.has(keyOf(sentence.text));
    this.isSkippingProof = isCopy && opensProof(sentence);
    return isCopy;
  }

  private isStatement(text: string): boolean {
    const { statement } = this.setting;
    const name = declaredBy(statement);
    return name === undefined
      ? keyOf(codeOnly(text)) === keyOf(codeOnly(statement))
      : declaredBy(text) === name && STATING.test(kindOfText(text));
  }
}

/** A `:=` inside brackets, or after `let`, is part of the statement and gives it no body. */
function opensProof({ kind, text }: ScriptSentence): boolean {
  if (kind === 'VernacStartTheoremProof') return true;
  if (!STATING.test(kind)) return false;
  let depth = 0;
  for (const [token] of codeOnly(text).matchAll(/[(){}]|\blet\b|\bin\b|:=/g)) {
    if (token === ':=' && depth === 0) return false;
    if (token !== ':=') depth += /^([({]|let)$/.test(token) ? 1 : -1;
  }
  return true;
}
