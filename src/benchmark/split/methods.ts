export const METHODS = ['project', 'file', 'dependency', 'premise', 'date'] as const;
export type Method = (typeof METHODS)[number];

/** Whether it holds out single proofs, and not whole files or projects. */
export function isByProof(method: Method): method is 'premise' | 'date' {
  return method === 'premise' || method === 'date';
}
