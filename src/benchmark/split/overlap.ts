/** Finds statements that a model is tested on and that are also outside the held-out parts. */
import type { Part } from '../../model/parts.js';
import type { StatementPlace, Theorem } from './theorems.js';

export interface Overlap extends StatementPlace {
  part: Part;
  /** The first occurrence of the same statement in the training part, or in a file that is in no part. */
  train: StatementPlace;
}

export function findOverlaps(
  theorems: Theorem[],
  partOf: (theorem: Theorem) => Part | undefined,
): Overlap[] {
  const placeOf = ({ project, file, name }: Theorem) => ({ project, file, name });
  const trained = [
    ...theorems.filter((each) => partOf(each) === 'train'),
    ...theorems.filter((each) => !partOf(each)),
  ];
  const firsts = new Map(
    trained.reverse().flatMap((theorem) => [...theorem.keys].map((key) => [key, theorem])),
  );
  return theorems.flatMap((theorem) => {
    const part = partOf(theorem);
    const [train] = [...theorem.keys].flatMap((key) => firsts.get(key) ?? []);
    return train && part && part !== 'train'
      ? { ...placeOf(theorem), part, train: placeOf(train) }
      : [];
  });
}
