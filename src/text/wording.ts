/** Helpers for user-facing text. The viewer's page shares this file, so it imports nothing. */

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Replaces line breaks and control characters with spaces, and truncates after `length`. */
export function oneLine(text: string, length: number): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ');
  return line.length > length ? `${line.slice(0, length)}...` : line;
}

export function titleOf(run: { project: string; commit: string | null; coq: string }): string {
  return [run.project, run.commit?.slice(0, 12) ?? [], `Coq ${run.coq}`].flat().join(', ');
}

export function lastLines(text: string, count: number): string {
  return text.trimEnd().split('\n').slice(-count).join('\n');
}
