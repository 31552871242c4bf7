/** Judges one script, on a session that stands just after the statement. */
import { SourceText } from '../model/source-text.js';
import type { AttemptLimits } from '../options/sessions.js';
import { oneLine } from '../text/wording.js';
import type { SessionError } from './results.js';
import { closesProof, objectionTo } from './rules.js';
import type { Session } from './session.js';

export interface Verdict {
  verdict: 'proved' | 'failed' | 'timeout' | 'rejected';
  reason: string;
  /** Coq's error, placed in the script. */
  error: SessionError | null;
}

const QUOTED_LENGTH = 80;

export function rejected(reason: string): Verdict {
  return { verdict: 'rejected', reason, error: null };
}

/** Starts a script's clock. `limit` is for its next call, and `failure` judges one that failed in `rest`. */
export function startAttempt(
  script: string,
  { timeout, sentenceTimeout = timeout }: AttemptLimits,
) {
  const end = performance.now() + timeout * 1000;
  const limit = () => ({
    timeout: Math.max(0.001, Math.min(sentenceTimeout, (end - performance.now()) / 1000)),
  });
  const failure = (error: SessionError, rest: string): Verdict => {
    const placed = placeIn(script, rest, error);
    if (error.kind !== 'timeout')
      return { verdict: 'failed', reason: error.message, error: placed };
    const message = `Coq took more than ${performance.now() < end ? sentenceTimeout : timeout} s.`;
    return { verdict: 'timeout', reason: message, error: { ...placed, message } };
  };
  return { limit, failure };
}

export async function judge(coq: Session, script: string, budget: AttemptLimits): Promise<Verdict> {
  const { proofs: open } = await coq.position();
  // This also brings Coq back to the statement, which is not on the attempt's time.
  let trusted = await coq.trust();
  const written = await coq.writtenProof();
  const { limit, failure } = startAttempt(script, budget);

  let isClosed = false;
  for (let rest = script; ;) {
    const parsed = await coq.parse(rest, limit());
    if (isClosed && (!parsed.ok || parsed.sentence))
      return rejected('The script goes on after the end of the proof.');
    if (!parsed.ok) return failure(parsed.error, rest);
    if (!parsed.sentence) break;
    const quoted = quote(parsed.sentence.text);
    const objection = objectionTo(parsed.sentence, { written });
    if (objection) return rejected(`${quoted} ${objection}.`);
    // The axioms of a library that the file's own proof loads are given. None may hide among them.
    const isRequire = parsed.sentence.kind === 'VernacRequire';
    if (isRequire && (await coq.trust()) !== trusted)
      return rejected(`Before ${quoted} the kernel has a new axiom or other checks.`);

    const result = await coq.execute(rest.slice(0, rest.length - parsed.rest.length), limit());
    if (!result.ok) return failure(result.error, rest);
    // Without syntax trees, the kind that `parse` gave was read from the text. This one is Coq's.
    for (const { text, kind, assumes } of result.sentences) {
      const late = objectionTo({ text, kind: kind ?? '' }, { written });
      if (late) return rejected(`${quoted} ${late}.`);
      if (assumes)
        return rejected(`${quoted} admits a goal, adds an axiom or runs with a kernel check off.`);
    }
    if (isRequire) trusted = await coq.trust();
    const kind = result.sentences.at(-1)?.kind ?? null;
    isClosed = result.proofs.length < open.length;
    if (isClosed && !closesProof(kind)) return rejected(`${quoted} leaves the proof.`);
    if ((isClosed || kind === 'VernacSetOption') && (await coq.trust()) !== trusted)
      return rejected(`By ${quoted} the kernel has a new axiom or other checks.`);
    rest = parsed.rest;
  }
  return isClosed
    ? { verdict: 'proved', reason: 'The kernel accepted the proof.', error: null }
    : { verdict: 'failed', reason: 'The script ends before Qed or Defined.', error: null };
}

/** `error` is placed in `rest`, with which the script ends. */
export function placeIn(script: string, rest: string, error: SessionError): SessionError {
  const whole = new SourceText(Buffer.from(script));
  const shift = whole.bytes.length - Buffer.byteLength(rest);
  return {
    ...error,
    start: error.start + shift,
    end: error.end + shift,
    line: whole.lineAt(error.start + shift),
  };
}

function quote(sentence: string): string {
  return `\`${oneLine(sentence, QUOTED_LENGTH)}\``;
}
