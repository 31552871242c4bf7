import type { Relation } from './parser.js';

/** opam's order: `1.0~beta` < `1.0` < `1.0-test` < `1.0a` < `1.0.1` < `dev`. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [withRevision(a), withRevision(b)];
  return compareParts(left[0], right[0]) || compareParts(left[1], right[1]);
}

/** As in Debian, what follows the last hyphen counts only between versions that are otherwise equal. */
function withRevision(version: string): [string, string] {
  const at = version.lastIndexOf('-');
  return at < 0 ? [version, ''] : [version.slice(0, at), version.slice(at + 1)];
}

function compareParts(a: string, b: string): number {
  const [left, right] = [runsOf(a), runsOf(b)];
  for (let i = 0; i < Math.max(left.length, right.length); i++) {
    const [leftText, leftNumber] = left[i] ?? ['', 0n];
    const [rightText, rightNumber] = right[i] ?? ['', 0n];
    const order = compareRuns(leftText, rightText) || Number(leftNumber - rightNumber);
    if (order !== 0) return Math.sign(order);
  }
  return 0;
}

export function versionsRelate(left: string, relation: Relation, right: string): boolean {
  const order = compareVersions(left, right);
  const holds = {
    '=': order === 0,
    '!=': order !== 0,
    '<': order < 0,
    '<=': order <= 0,
    '>': order > 0,
    '>=': order >= 0,
  };
  return holds[relation];
}

function runsOf(version: string): [text: string, number: bigint][] {
  const runs = [...version.matchAll(/(\D*)(\d*)/g)];
  return runs.map(([, text = '', digits = '']) => [text, BigInt(digits)]);
}

function compareRuns(a: string, b: string): number {
  for (let i = 0; i < Math.max(a.length, b.length); i++) {
    const order = rank(a[i]) - rank(b[i]);
    if (order !== 0) return order;
  }
  return 0;
}

/** `~`, then the end of the run, then letters, then all else. */
function rank(character: string | undefined): number {
  if (character === undefined) return 0;
  if (character === '~') return -1;
  return character.charCodeAt(0) + (/[a-z]/i.test(character) ? 0 : 0x10000);
}

export const VERSION = /^\w[\w+.~-]*$/;
