import { codeOnly } from '../project/comments.js';

/** Coq's lexer needs no blank after a number, so `Timeout 5Qed.` is a `Qed`. */
const PREFIX = String.raw`(?:Time|Instructions|Profile|Fail|Succeed|Redirect|Local|Global|Export(?= (?:Set|Unset) )|Polymorphic|Monomorphic|Cumulative|NonCumulative|Private|Program)(?![\w'])|Timeout (?:0[xX][\da-fA-F_]+|\d[\d_]*)|"+|#\[(?:[^[\]]|\[[^\]]*\])*\]`;
const PREFIXES = new RegExp(`^(?:(?:${PREFIX}) ?)*`);

/**
 * Splits a sentence into its prefixes (controls and attributes) and the command after them.
 * Comments are removed and strings are emptied.
 */
export function splitCommand(sentence: string): { prefixes: string; command: string } {
  const code = codeOnly(sentence).replace(/\s+/g, ' ').trim();
  const prefixes = PREFIXES.exec(code)?.[0] ?? '';
  return { prefixes, command: code.slice(prefixes.length) };
}
