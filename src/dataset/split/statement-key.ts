import { codeOnly } from '../../project/comments.js';
import { sha256 } from '../../text/hash.js';

const HEAD =
  /^\s*(?:#\[[^\]]*\]\s*|(?:Local|Global|Program|Polymorphic|Monomorphic)\s+)*(?:Goal\b|(?:Theorem|Lemma|Fact|Remark|Corollary|Proposition|Property|Example|Definition|Instance|Let|(?:Co)?Fixpoint)\b\s*[\p{L}\p{N}_']*\s*:?)/u;

/** Hashes a statement, ignoring its keyword, name, comments and spacing. */
export function statementKey(text: string): string | undefined {
  const code = codeOnly(text);
  // Some statements, such as `Next Obligation`, do not say what is being proved.
  if (!HEAD.test(code)) return undefined;
  const tokens = code.replace(HEAD, '').match(/[\p{L}\p{N}_']+|\S/gu) ?? [];
  const strings = code.includes('"') ? (text.match(/"[^"]*"/g) ?? []) : [];
  return sha256([...tokens, ...strings].join(' ')).slice(0, 16);
}

/** The hashes of a statement as text and as a kernel term, as far as it has them. */
export function statementKeysOf(text: string, termKey: string | null | undefined): string[] {
  return [statementKey(text) ?? [], termKey ?? []].flat();
}
