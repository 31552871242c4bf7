export const METHODS = ['project', 'file', 'dependency'] as const;
export type Method = (typeof METHODS)[number];
