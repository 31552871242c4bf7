/** This imports nothing, so that `--help` stays quick. */
export const BACKENDS = ['sertop', 'coqidetop'] as const;
export type Backend = (typeof BACKENDS)[number];
