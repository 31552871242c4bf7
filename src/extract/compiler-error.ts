/** What coqc said of a file that it rejected. */
import { errorWithoutLocation, type FileError } from '../model/records.js';
import { SourceText } from '../model/source-text.js';
import { utf8MarkLength, utf16Order } from '../text/encoding.js';
import { type Admission, spanInSource, withAdmissions } from '../trace/admissions.js';
import type { Rechecked } from '../trace/recheck.js';

export interface Rejection {
  error: FileError | undefined;
  /** coqc accepted no sentence that ends after this. Undefined if the error is in no sentence. */
  offset: number | undefined;
}

/** The first column is negative for an unterminated comment, whose line is that of its end. */
const LOCATION = /, line (\d+), characters (-?\d+)-(\d+):\n(?:(?!File )[^\n]*\n){0,12}?Error:/;

/** The error in coqc's output, if that has one. */
export function parseCompilerError(
  output: string,
  source: SourceText,
  admissions: Admission[] = [],
): FileError | undefined {
  const message = /^(?:Error:|coqc:)\s*([^]*)/m.exec(output)?.[1]?.replace(/\s+/g, ' ').trim();
  if (!message) return undefined;
  const [line = 0, first = 0, last = 0] = LOCATION.exec(output)?.slice(1).map(Number) ?? [];
  const compiled = new SourceText(withAdmissions(source.bytes, admissions));
  const origin = line === 1 ? utf8MarkLength(source.bytes) : compiled.startOfLine(line);
  const span =
    origin === undefined
      ? undefined
      : spanInSource({ start: origin + first, end: origin + last }, admissions);
  if (!span) return errorWithoutLocation(message);
  const { length } = source.bytes;
  const start = Math.min(span.start, length);
  return { message, line: source.lineAt(start), start, end: Math.min(span.end, length) };
}

export function rejectionIn(
  { output, lastTimed }: Rechecked,
  source: SourceText,
  admissions: Admission[] = [],
): Rejection {
  const error = parseCompilerError(output, source, admissions);
  if (typeof error?.start !== 'number') return { error, offset: undefined };
  // An error inside a tactic can point at the tactic's definition, which coqc accepted.
  const start = lastTimed + utf8MarkLength(source.bytes);
  const reached = spanInSource({ start, end: start }, admissions)?.start ?? 0;
  return { error, offset: Math.max(error.start, reached) };
}

/** `own` is the error of the sentence that failed, and `printed` the one in coqc's output. */
export function whyRejected(
  source: SourceText,
  own: FileError | null,
  printed: FileError | undefined,
): FileError {
  if (utf16Order(source.bytes))
    return {
      message: 'Coq cannot read UTF-16. Save the file as UTF-8.',
      line: 1,
      start: 0,
      end: 2,
    };
  // For some errors, sertop 8.9 has only the OCaml exception.
  if (own && printed && /^\(.*\)$/.test(own.message)) return { ...own, message: printed.message };
  // Some faults are in no sentence: a proof or section left open, a bad flag, a bad file name.
  if (own && (own.line !== null || !printed)) return own;
  return (
    printed ??
    errorWithoutLocation('coqc failed during the build, but not when run again. See the log.')
  );
}
