/** In dependency order: a file may depend on files of its own part or of an earlier one. */
export const PARTS = ['train', 'valid', 'test'] as const;
export type Part = (typeof PARTS)[number];

/** The part of a whole project, or the files of each part. */
export type Split = Part | [Part, string[]][];

export function partFinder(split: Split | undefined): (file: string) => Part | undefined {
  if (typeof split !== 'object') return () => split;
  const parts = new Map(split.flatMap(([part, files]) => files.map((file) => [file, part])));
  return (file) => parts.get(file);
}
