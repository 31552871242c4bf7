/** Where opam looks for a tarball before it tries the host that the package names. */
import { CoqtainerError } from '../model/errors.js';
import { redactCredentials } from '../project/url.js';
import { repositoriesOf, type Toolchain } from './blueprint.js';
import type { Draft } from './draft.js';
import { isPublic, MAIN } from './opam-repositories.js';

const VARIABLE = 'COQTAINER_OPAM_MIRROR';

/** It holds the tarballs of opam's main repository, many of whose first hosts are gone. */
const PUBLIC_MIRROR = 'https://opam.ocaml.org/cache';

/** None if the user has replaced the main repository, since that machine may not reach a public host. */
export function mirrorFor(toolchain: Toolchain): string | undefined {
  const isOfPublic = repositoriesOf(toolchain).some((each) => each.name === MAIN && isPublic(each));
  return isOfPublic ? PUBLIC_MIRROR : undefined;
}

/** The user's own mirrors. Checksums decide a tarball, so they have no part in an image's name. */
export function mirrorArguments(layers: Pick<Draft, 'steps'>[]): Record<string, string> {
  const mirrors = process.env[VARIABLE]?.trim();
  if (!mirrors || !layers.some(({ steps }) => steps.includes(`ARG ${VARIABLE}`))) return {};
  if (mirrors.split(/\s+/).every((url) => /^(https?|file):\/\/[\w.:/~%+-]+$/.test(url)))
    return { [VARIABLE]: mirrors };
  throw new CoqtainerError('usage', `${VARIABLE} cannot be "${redactCredentials(mirrors)}".`, {
    hint: 'Give URLs with spaces between them, and without credentials, which would stay in the image.',
  });
}
