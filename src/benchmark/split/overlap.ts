/** Finds statements that a model is tested on and has seen in training. */
import { sha256 } from '../../hash.js';
import { codeOnly } from '../../project/comments.js';
import type { Part } from '../../project/manifest/parts.js';
import { filesWithParts, type Member } from './member.js';

export interface StatementPlace {
  project: string;
  file: string;
  name: string;
}

export interface Overlap extends StatementPlace {
  part: Part;
  /** The first place in training with the same statement. */
  train: StatementPlace;
}

const HEAD =
  /^\s*(?:#\[[^\]]*\]\s*|(?:Local|Global|Program|Polymorphic|Monomorphic)\s+)*(?:Goal\b|(?:Theorem|Lemma|Fact|Remark|Corollary|Proposition|Property|Example|Definition|Instance|Let|(?:Co)?Fixpoint)\b\s*[\p{L}\p{N}_']*\s*:?)/u;

/** The same for texts that differ only in keyword, name, comments and spacing. */
export function statementKey(text: string): string | undefined {
  const code = codeOnly(text);
  // Such as `Next Obligation`, whose text does not say what is proved.
  if (!HEAD.test(code)) return undefined;
  const tokens = code.replace(HEAD, '').match(/[\p{L}\p{N}_']+|\S/gu) ?? [];
  const strings = code.includes('"') ? (text.match(/"[^"]*"/g) ?? []) : [];
  return sha256([...tokens, ...strings].join(' ')).slice(0, 16);
}

export function findOverlaps(members: Member[]): Overlap[] {
  const statements = members.flatMap((member) =>
    filesWithParts(member).flatMap(({ file, part, statements: own }) =>
      own.map(([name, key]) => ({ key, part, place: { project: member.name, file, name } })),
    ),
  );
  const trained = statements.filter(({ part }) => part === 'train').reverse();
  const firsts = new Map(trained.map(({ key, place }) => [key, place]));
  return statements.flatMap(({ key, part, place }) => {
    const train = firsts.get(key);
    return train && part && part !== 'train' ? { ...place, part, train } : [];
  });
}
