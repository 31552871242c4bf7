/** Coq projects of any size, whose proofs are cheap for Coq so that our own cost shows. */
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const SENTENCES_PER_LEMMA = 10;

/** Every lemma has its own names, so that no goal repeats another. */
function lemma(name) {
  const [xs, ys, x] = ['xs', 'ys', 'x'].map((each) => `${each}_${name}`);
  return `Lemma length_${name} : forall (A : Type) (${xs} ${ys} : list A),
  length (${xs} ++ ${ys}) = length ${xs} + length ${ys}.
Proof.
  intros A ${xs} ${ys}. induction ${xs} as [|${x} ${xs} IH].
  - reflexivity.
  - simpl; rewrite IH. reflexivity.
Qed.
`;
}

/** `lengths` has the number of sentences of each file. */
export function generateProject(folder, lengths) {
  mkdirSync(folder, { recursive: true });
  const files = lengths.map((sentences, i) => {
    const count = Math.ceil(sentences / SENTENCES_PER_LEMMA);
    const lemmas = Array.from({ length: count }, (_, j) => lemma(`${i}_${j}`));
    writeFileSync(path.join(folder, `F${i}.v`), lemmas.join('\n'));
    return `F${i}.v`;
  });
  writeFileSync(path.join(folder, '_CoqProject'), ['-R . Generated', ...files, ''].join('\n'));
  return folder;
}
