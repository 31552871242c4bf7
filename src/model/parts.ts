/** In dependency order: a file may depend on files of its own part or of an earlier one. */
export const PARTS = ['train', 'valid', 'test'] as const;
export type Part = (typeof PARTS)[number];

/** The part of a whole project, or the files of each part. */
export type Split = Part | [Part, string[]][];

/** What an export calls the files that the benchmark has not assigned to any part. */
export const UNASSIGNED = 'unassigned';

/** The proofs that are in another part than the rest of their file. */
export type ProofSplit = [part: Part, file: string, names: string[]][];

/** With no `proof`, the part of whatever else the file holds. */
export type PartFinder = (file: string, proof?: string) => Part | undefined;

export function partFinder(split: Split | undefined, proofs: ProofSplit = []): PartFinder {
  const lists = typeof split === 'object' ? split : [];
  const ofFiles = new Map(lists.flatMap(([part, files]) => files.map((file) => [file, part])));
  const ofProofs = new Map(
    proofs.flatMap(([part, file, names]) => names.map((name) => [`${file} ${name}`, part])),
  );
  return (file, proof = '') =>
    ofProofs.get(`${file} ${proof}`) ?? (typeof split === 'object' ? ofFiles.get(file) : split);
}
