/** The pinned toolchains in `images/`. */
import { readdirSync, readFileSync } from 'node:fs';

import { z } from 'zod';

import { shippedPath } from '../locations.js';
import { compareVersions } from '../project/opam/version.js';

/** Debian's own rule for names, which leaves no room for shell or Dockerfile syntax. */
export const debianPackageSchema = z.string().regex(/^[a-z0-9][a-z0-9+.-]*[a-z0-9+]$/);

const toolchainSchema = z.strictObject({
  kind: z.literal('debian'),
  coq: z.string().regex(/^\d+\.\d+\.\d+$/),
  ocaml: z.string(),
  prover: z.literal('sertop'),
  suite: z.string(),
  /** The official image of the suite. */
  base: z.string(),
  /** What every image of this toolchain has, by purpose. */
  packages: z.record(z.string(), z.array(debianPackageSchema)),
  /** What a project may depend on, by opam name. */
  libraries: z.record(
    z.string(),
    z.strictObject({ package: debianPackageSchema, version: z.string().optional() }),
  ),
});

export type Toolchain = z.infer<typeof toolchainSchema>;

/** Newest first. */
export function listToolchains(): Toolchain[] {
  return readdirSync(shippedPath('images'))
    .filter((file) => file.endsWith('.json'))
    .map((file) =>
      toolchainSchema.parse(JSON.parse(readFileSync(shippedPath('images', file), 'utf8'))),
    )
    .sort((a, b) => compareVersions(b.coq, a.coq));
}

/** `8.20` for `8.20.1`. */
export function seriesOf(version: string): string {
  return version.split('.').slice(0, 2).join('.');
}
