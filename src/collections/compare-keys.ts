/** Compares two lists of numbers of one length. The first difference decides. */
export function compareKeys(a: number[], b: number[]): number {
  return a.map((each, i) => each - (b[i] ?? 0)).find((difference) => difference !== 0) ?? 0;
}
