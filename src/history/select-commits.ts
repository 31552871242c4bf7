import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { CommitSelection } from '../options/history.js';
import { gitErrorMessage } from '../project/git.js';
import type { Repository } from './repository.js';

/**
 * Lists the selected commits, with parents first and each branch's commits together, so that each
 * build differs little from the previous one.
 */
export async function selectCommits(
  repository: Repository,
  { range, commits = [], maxCommits, firstParent }: CommitSelection,
  { onProgress }: TaskContext = {},
): Promise<string[]> {
  const { origin } = repository.identity;
  const isShallow = await repository.isShallow();
  const shallowHint = 'It is a shallow clone; `git fetch --unshallow` gets the rest.';
  const named: string[] = [];
  for (const revision of commits) {
    const id = await repository.resolve(revision).catch((error: unknown) => {
      if (!isShallow || !(error instanceof CoqtainerError)) throw error;
      throw new CoqtainerError(error.code, error.message, { hint: shallowHint });
    });
    named.push(id);
  }

  const list = async (revisions: string[], ...flags: string[]) => {
    const args = ['rev-list', '--topo-order', ...flags, '--end-of-options', ...revisions, '--'];
    const output = await repository.git.raw(args).catch((error: unknown) => {
      const message = `${origin} has no range "${range ?? ''}": ${gitErrorMessage(error)}`;
      const hint = isShallow
        ? shallowHint
        : 'Give OLD..NEW, with names that `git log` accepts in that repository.';
      throw new CoqtainerError('unknown-commit', message, { hint });
    });
    return output.split('\n').filter(Boolean);
  };
  const walked = range ?? (named.length === 0 && (await repository.resolve(repository.pinned)));
  const inRange = walked ? await list([walked], ...(firstParent ? ['--first-parent'] : [])) : [];
  const chosen = new Set([...inRange, ...named]);
  if (chosen.size === 0) {
    throw new CoqtainerError('usage', `The range "${range ?? ''}" is empty: it has no commits.`, {
      hint: 'OLD..NEW means the commits reachable from NEW but not from OLD, so the older one comes first.',
    });
  }
  if (isShallow && walked)
    onProgress?.({ type: 'warning', text: `${origin} may lack older commits. ${shallowHint}` });

  const tips = [...named, ...inRange.slice(0, 1)];
  const ordered = named.length > 0 ? (await list(tips)).filter((id) => chosen.has(id)) : inRange;
  return [...new Set([...ordered, ...chosen])].slice(0, maxCommits).reverse();
}
