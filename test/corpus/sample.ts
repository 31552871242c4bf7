import { sha256 } from '../../src/text/hash.js';

/** A random sample of proofs that is the same each time. */
export const drawn = (proofs, size) =>
  proofs
    .map((proof) => ({ proof, key: sha256(`${proof.project} ${proof.file} ${proof.name}`) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .slice(0, size)
    .map(({ proof }) => proof);
