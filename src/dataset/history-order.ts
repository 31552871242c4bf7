import { groupBy } from '../collections/group.js';
import { compareText } from '../text/compare.js';
import type { Dataset, RunFilter } from './dataset.js';
import type { RunId } from './fields.js';

/** A dataset's runs by date, but each after its parents. One with no date, as of a plain folder, is last. */
export async function oldestFirst(dataset: Dataset, filter: RunFilter): Promise<RunId[]> {
  const runs: (RunId & { date: string; parents: string[] })[] = [];
  for await (const { run } of dataset.runs(filter)) {
    const { project, commit, coq, commit_date, commit_parents } = run;
    runs.push({ project, commit, coq, date: commit_date ?? 'none', parents: commit_parents ?? [] });
  }

  const byCommit = groupBy(runs, ({ commit }) => commit);
  const ordered = new Set<RunId>();
  // A stack, since a history can be longer than recursion allows.
  const pending = runs.toSorted((a, b) => compareText(b.date, a.date));
  const expanded = new Set<RunId>();
  for (let run; (run = pending.at(-1));) {
    if (expanded.has(run)) ordered.add(pending.pop() ?? run);
    else
      pending.push(
        ...run.parents
          .flatMap((parent) => byCommit.get(parent) ?? [])
          .filter((each) => !expanded.has(each)),
      );
    expanded.add(run);
  }
  return [...ordered];
}
