/** Pairs the items of two sets so that the total weight is greatest. */
import { munkres } from 'munkres';

import { groupBy } from './group.js';

export interface Edge<T> {
  left: T;
  right: T;
  /** Positive. */
  weight: number;
}

export interface Assigned<E> {
  edge: E;
  /** The edges that share an end with it, each with the total weight that choosing it instead would lose. */
  rivals: { edge: E; loss: number }[];
}

/** No item may be both a `left` and a `right`. */
export function assign<T, E extends Edge<T>>(edges: (E & Edge<T>)[]): Assigned<E>[] {
  const touching = groupBy(
    edges.flatMap((edge) => [edge.left, edge.right].map((end) => ({ end, edge }))),
    ({ end }) => end,
  );
  const edgesAt = (end: T) => touching.get(end)?.map(({ edge }) => edge) ?? [];
  const seen = new Set<T>();
  return edges.flatMap(({ left }) => {
    if (seen.has(left)) return [];
    // The solver takes cubic time, so each connected part is solved by itself.
    const ends = new Set([left]);
    for (const end of ends) for (const edge of edgesAt(end)) ends.add(edge.left).add(edge.right);
    for (const end of ends) seen.add(end);
    return solve([...new Set([...ends].flatMap(edgesAt))], edgesAt);
  });
}

function solve<T, E extends Edge<T>>(edges: E[], edgesAt: (end: T) => E[]): Assigned<E>[] {
  const rows = [...groupBy(edges, ({ left }) => left).values()];
  const columns = [...new Set(edges.map(({ right }) => right))];
  const table = rows.map((own) => {
    const byRight = new Map(own.map((edge) => [edge.right, edge]));
    return columns.map((right) => byRight.get(right));
  });
  const chosen = munkres(table.map((row) => row.map((edge) => -(edge?.weight ?? 0)))).flatMap(
    ([row, column]) => table[row]?.[column] ?? [],
  );

  const chosenAt = new Map(
    chosen.flatMap((edge) => [[edge.left, edge] as const, [edge.right, edge] as const]),
  );
  const lossOf = (rival: E) => {
    const [one, other] = [chosenAt.get(rival.left), chosenAt.get(rival.right)];
    const crossed = one && other && edgesAt(other.left).find(({ right }) => right === one.right);
    return (one?.weight ?? 0) + (other?.weight ?? 0) - rival.weight - (crossed?.weight ?? 0);
  };
  return chosen.map((edge) => ({
    edge,
    rivals: [...edgesAt(edge.left), ...edgesAt(edge.right)]
      .filter((rival) => rival !== edge)
      .map((rival) => ({ edge: rival, loss: lossOf(rival) })),
  }));
}
