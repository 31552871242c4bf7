import { errorWithoutLocation, type FileError } from '../model/records.js';

/** The error in coqc's output, if that has one. */
export function parseCompilerError(output: string): FileError | undefined {
  const message = /^(?:Error:|coqc:)\s*([^]*)/m.exec(output)?.[1]?.replace(/\s+/g, ' ').trim();
  if (!message) return undefined;
  const line = /, line (\d+), characters .*\nError:/.exec(output)?.[1];
  return { ...errorWithoutLocation(message), line: line === undefined ? null : Number(line) };
}
