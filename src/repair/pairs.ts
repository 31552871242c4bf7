/** Pairs each run with those of its nearest ancestors that built. */
import { groupBy } from '../collections/group.js';
import type { RunId } from '../dataset/fields.js';
import type { Repository } from '../history/repository.js';
import { compareVersions } from '../project/opam/version.js';

export interface CommitRun extends RunId {
  commit: string;
}

export interface Step {
  run: CommitRun;
  /** More than one after a merge. */
  parents: CommitRun[];
}

/** `steps` lists parents first. `unknown` has the runs whose commits the repository lacks. */
export async function pairByAncestry(
  repository: Repository,
  runs: CommitRun[],
): Promise<{ steps: Step[]; unknown: CommitRun[] }> {
  const byCommit = groupBy(runs, ({ commit }) => commit);

  const steps: Step[] = [];
  /** For each commit: itself if it built, or else its nearest ancestors that built. */
  const nearest = new Map<string, string[]>();
  for (const [commit = '', ...parents] of await ancestryOf(repository, [...byCommit.keys()])) {
    const inherited = [...new Set(parents.flatMap((parent) => nearest.get(parent) ?? []))];
    const own = byCommit.get(commit);
    nearest.set(commit, own ? [commit] : inherited);
    if (!own || inherited.length === 0) continue;
    const bases = await withoutAncestors(repository, inherited);
    for (const run of own)
      steps.push({
        run,
        parents: bases.flatMap((base) => closestTo(run, byCommit.get(base) ?? [])),
      });
  }
  return { steps, unknown: runs.filter(({ commit }) => !nearest.has(commit)) };
}

/** Each commit followed by its parents. */
async function ancestryOf(repository: Repository, wanted: string[]): Promise<string[][]> {
  const list = async (...tips: string[]) =>
    (
      await repository.git.raw([
        'rev-list',
        '--parents',
        '--topo-order',
        '--reverse',
        '--all',
        ...tips,
        '--',
      ])
    )
      .split('\n')
      .filter(Boolean)
      .map((line) => line.split(' '));
  const reachable = await list();
  const known = new Set(reachable.map(([commit]) => commit));
  const strays: string[] = [];
  for (const commit of wanted.filter((each) => !known.has(each)))
    if (await repository.has(commit)) strays.push(commit);
  return strays.length > 0 ? list(...strays) : reachable;
}

async function withoutAncestors({ git }: Repository, commits: string[]): Promise<string[]> {
  if (commits.length === 1) return commits;
  const independent = await git.raw(['merge-base', '--independent', ...commits]);
  return commits.filter((commit) => independent.includes(commit));
}

/** The run with the same Coq, or else the newest before it, or else the oldest. */
function closestTo({ coq }: CommitRun, runs: CommitRun[]): CommitRun[] {
  const sorted = runs.toSorted((a, b) => compareVersions(a.coq, b.coq));
  const notNewer = sorted.filter((run) => compareVersions(run.coq, coq) <= 0);
  return notNewer.length > 0 ? notNewer.slice(-1) : sorted.slice(0, 1);
}
