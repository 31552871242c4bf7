/**
 * All that decides an image, as data. Its strings go into a Dockerfile, and come from projects,
 * locks and other people's images, so each has a pattern that leaves no room for syntax.
 */
import { z } from 'zod';

import type { ToolchainKind } from '../model/vocabulary.js';
import { VERSION } from '../project/opam/version.js';

export const debianPackageSchema = z.string().regex(/^[a-z0-9][a-z0-9+.-]*[a-z0-9+]$/);
export const opamNameSchema = z.string().regex(/^\w[\w+-]*$/);
export const versionSchema = z.string().regex(VERSION);
export const imageNameSchema = z.string().regex(/^\w[\w./:@-]*$/);
export const variableSchema = z.tuple([
  z.string().regex(/^[A-Z_]+$/),
  z.string().regex(/^[\w@+=:,./~-]*$/),
]);

const repositorySchema = z
  .strictObject({
    name: opamNameSchema,
    url: z.string(),
    commit: z.string().regex(/^[0-9a-f]{40}$/),
    /** The user's own, which the host fetches with its credentials. The build fetches the others. */
    own: z.boolean().optional(),
  })
  .refine(
    ({ own, url }) => own === true || /^https:\/\/[\w./-]+$/.test(url),
    'not a plain public URL',
  );
export type Repository = z.infer<typeof repositorySchema>;

export const pinSchema = z.strictObject({
  package: z.string().regex(/^\w[\w+-]*\.\w[\w+.~-]*$/),
  url: z.string().regex(/^\w[!-~]*$/),
});

const common = {
  coq: versionSchema,
  ocaml: versionSchema,
  base: imageNameSchema,
};

export const debianToolchainSchema = z.strictObject({
  kind: z.literal('debian'),
  ...common,
  suite: debianPackageSchema,
  /** What every image of this toolchain has, by purpose. */
  packages: z.record(z.string(), z.array(debianPackageSchema)),
  /** Present if opam installs the project's libraries on top of Debian's Coq. */
  repositories: z.array(repositorySchema).optional(),
});
export type DebianToolchain = z.infer<typeof debianToolchainSchema>;

export const opamToolchainSchema = z.strictObject({
  kind: z.literal('opam'),
  ...common,
  suite: debianPackageSchema,
  opam: versionSchema,
  packages: z.record(opamNameSchema, versionSchema),
  /** `default` gives the toolchain; the rest are added only for a project's dependencies. */
  repositories: z.array(repositorySchema),
});
export type OpamToolchain = z.infer<typeof opamToolchainSchema>;

const imageToolchainSchema = z.strictObject({
  kind: z.literal('image'),
  ...common,
  /** The id of the base, whose name may move. */
  id: imageNameSchema,
  /** What installed its Coq, and so installs the dependencies. */
  manager: z.enum(['opam', 'apt', 'none']),
  variables: z.array(variableSchema),
  lacks: z.strictObject({ debian: z.array(debianPackageSchema), opam: z.array(opamNameSchema) }),
  repositories: z.array(repositorySchema),
});
export type ImageToolchain = z.infer<typeof imageToolchainSchema>;

/** A project that is compiled in a sandbox and then copied into the image. */
const installedProjectSchema = z.strictObject({
  name: z.string(),
  /** Where its source was, which is asked again only if the image must be built anew. */
  origin: z.string(),
  commit: z.string().nullable(),
  /** The hash of its files. */
  digest: z.string().regex(/^[0-9a-f]+$/),
  /** The hash of its manifest's fields, if it has one. */
  settings: z.string().regex(/^[0-9a-f]*$/),
});
export type InstalledProject = z.infer<typeof installedProjectSchema>;

export const blueprintSchema = z.strictObject({
  toolchain: z.discriminatedUnion('kind', [
    debianToolchainSchema,
    opamToolchainSchema,
    imageToolchainSchema,
  ]),
  /** The Debian packages that the project needs, each with what for. */
  debian: z.record(debianPackageSchema, z.string()),
  /** Null if it needs nothing from opam. `request` is the text of an opam file. */
  opam: z.strictObject({ request: z.string(), pins: z.array(pinSchema) }).nullable(),
  /** Each is built on those before it. */
  projects: z.array(installedProjectSchema).optional(),
});
export type Blueprint = z.infer<typeof blueprintSchema>;
export type Toolchain = Blueprint['toolchain'];

export function repositoriesOf(toolchain: Toolchain): Repository[] {
  return toolchain.repositories ?? [];
}

/** As `--toolchain` names it. */
export function kindOf(toolchain: Toolchain): ToolchainKind | 'image' {
  return toolchain.kind === 'debian' && toolchain.repositories ? 'debian+opam' : toolchain.kind;
}

export function describeToolchain(toolchain: Toolchain): string {
  if (toolchain.kind === 'image') return `Coq ${toolchain.coq} from the image ${toolchain.base}`;
  if (toolchain.kind === 'opam')
    return `Coq ${toolchain.coq} from opam, with OCaml ${toolchain.ocaml}`;
  const libraries = toolchain.repositories ? ', with libraries from opam' : '';
  return `Coq ${toolchain.coq} from Debian ${toolchain.suite}${libraries}`;
}
