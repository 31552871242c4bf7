import { ownersOf } from '../dataset/open-file.js';
import type { FileRecords } from '../dataset/stored.js';
import { axiomsOfProof, type StoredAxioms } from '../dataset/stored-declarations.js';
import type { SourceText } from '../model/source-text.js';
import { findComments } from '../project/comments.js';
import type { FileContent } from './data.js';

/** `records` is absent for a file that was not replayed. */
export function fileContentOf(
  source: SourceText,
  records?: FileRecords,
  linked?: StoredAxioms,
): FileContent {
  const owners = ownersOf(records?.proofs ?? []);

  // Decode span by span, as for the rows. This also converts byte offsets to string offsets.
  let [text, done] = ['', 0];
  const advanceTo = (offset: number) => {
    text += source.textOf({ start: done, end: offset });
    done = Math.max(done, offset);
    return text.length;
  };
  const sentences = (records?.sentences ?? []).map(
    ({ premises, mentions, substeps, ...sentence }, index) => ({
      ...sentence,
      start: advanceTo(sentence.start),
      end: advanceTo(sentence.end),
      proof: owners.get(index) ?? null,
    }),
  );
  advanceTo(source.bytes.length);
  const goalTable = records?.goalTable ?? { hypotheses: [], goals: [] };
  const proofs = (records?.proofs ?? []).flatMap(({ statement, closing }, position) => {
    const axioms = axiomsOfProof(linked, position);
    return axioms && closing !== null ? { first: statement, last: closing, axioms } : [];
  });
  return { text, comments: findComments(text), sentences, goalTable, proofs };
}
