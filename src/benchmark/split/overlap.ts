/** Finds statements that a model is tested on and has seen in training. */
import type { Part } from '../../model/parts.js';
import { filesWithParts, type Member } from './member.js';

export interface StatementPlace {
  project: string;
  file: string;
  name: string;
}

export interface Overlap extends StatementPlace {
  part: Part;
  /** The first occurrence of the same statement in the training part. */
  train: StatementPlace;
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
