import type { RunId } from '../dataset/fields.js';
import type { Row } from '../dataset/tables/registry.js';
import { kindOf, repositoriesOf } from '../image/blueprint.js';
import type { Lock } from '../image/lock.js';
import type { Plan } from '../image/plan.js';
import type { CoqtainerError } from '../model/errors.js';
import type { Backend } from '../model/vocabulary.js';
import type { ProverSettings } from '../options/pipeline.js';
import { licenceOf } from '../project/licence.js';
import type { ExtractedFiles } from './extract-files.js';

export interface Outcome extends ExtractedFiles {
  status: Row<'runs'>['status'];
  failure?: CoqtainerError;
  /** These are absent if the run got no image. */
  lock?: Lock;
  backend?: Backend;
}

export function runIdOf({ project, blueprint }: Plan): RunId {
  return {
    project: project.name,
    commit: project.commit?.id ?? null,
    coq: blueprint.toolchain.coq,
  };
}

export function runRow(
  id: RunId,
  { project, blueprint: { toolchain }, build, warnings }: Plan,
  { detail, splitTactics = false }: ProverSettings,
  { status, failure, files, lock, backend, warnings: lacks = [] }: Outcome,
  attempts: Row<'runs'>['attempts'],
): Row<'runs'> {
  const total = (count: 'sentences' | 'proofs') =>
    files.reduce((sum, file) => sum + file[count], 0);
  return {
    ...id,
    status,
    error: failure?.message ?? null,
    warnings: [...warnings, ...lacks],
    backend: backend ?? null,
    detail,
    split_tactics: splitTactics,
    image: lock?.image ?? null,
    environment: {
      toolchain: kindOf(toolchain),
      base: toolchain.base,
      coq: toolchain.coq,
      ocaml: lock?.contents.ocaml ?? toolchain.ocaml,
      source: project.tree.digest(),
      build,
      packages: lock?.contents.debian ?? {},
      opam_packages: lock?.contents.opam ?? {},
      opam_repositories: Object.fromEntries(
        repositoriesOf(toolchain).map(({ name, commit }) => [name, commit]),
      ),
    },
    attempts,
    commit_message: project.commit?.message ?? null,
    commit_date: project.commit?.time ?? null,
    commit_parents: project.commit?.parents ?? null,
    license: licenceOf(project),
    files: files.length,
    sentences: total('sentences'),
    proofs: total('proofs'),
  };
}
