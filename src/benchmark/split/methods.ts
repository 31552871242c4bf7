export const METHODS = ['project', 'file', 'dependency', 'premise', 'date'] as const;
export type Method = (typeof METHODS)[number];
