import type { ToolchainOptions } from '../options/pipeline.js';
import { kindOf, repositoriesOf, type Repository } from './blueprint.js';
import type { ToolchainChoice } from './choose-toolchain.js';
import { type Lock, lockMismatch } from './lock.js';
import { overrideRepositories } from './opam-repositories.js';
import { seriesOf } from './toolchains.js';

/** The toolchain of a lock. A flag may agree with it, or tell where a repository is now. */
export async function chooseLocked(
  { blueprint, contents, warnings = [] }: Lock,
  options: ToolchainOptions,
  signal: AbortSignal | undefined,
): Promise<ToolchainChoice> {
  const { toolchain } = blueprint;
  const locked = repositoriesOf(toolchain);
  const commitOf = (list: Repository[], name: string) =>
    list.find((each) => each.name === name)?.commit;
  const atLockedCommit = (setting: string) => {
    const commit = commitOf(locked, setting.split('=')[0] ?? '');
    return commit && !setting.includes('#') && !setting.endsWith('=')
      ? `${setting}#${commit}`
      : setting;
  };
  const repositories = await overrideRepositories(
    locked,
    (options.opamRepos ?? []).map(atLockedCommit),
    signal,
  );

  const clash = (what: string, asked: string | undefined, ...accepted: string[]) =>
    asked === undefined || accepted.includes(asked)
      ? []
      : `${what}: locked ${accepted[0] ?? ''}, asked for ${asked}`;
  const clashes = [
    clash('Coq', options.coq, toolchain.coq, seriesOf(toolchain.coq)),
    clash('OCaml', options.ocaml, toolchain.ocaml),
    clash('toolchain', options.toolchain, kindOf(toolchain), toolchain.kind),
    clash('base image', options.from, toolchain.base),
    ...[...new Set([...locked, ...repositories].map(({ name }) => name))].map((name) =>
      clash(
        `repository ${name}`,
        commitOf(repositories, name) ?? 'none',
        commitOf(locked, name) ?? 'none',
      ),
    ),
  ].flat();
  if (clashes.length > 0) throw lockMismatch(clashes, 'Drop those flags, or --lock.');

  return {
    ...blueprint,
    toolchain: toolchain.repositories ? { ...toolchain, repositories } : toolchain,
    reason: 'the lock has it',
    versions: contents.opam,
    warnings,
  };
}
