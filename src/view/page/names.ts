/** Finds the declarations of some runs by name. */
import type { Declaration, RunSummary } from '../data.js';
import { load } from './load.js';
import type { Route } from './route.js';

export interface Entry {
  /** The runs that declare it. `declaration` is the first one's. */
  runs: [RunSummary, ...RunSummary[]];
  declaration: Declaration;
  lower: string;
}

export interface NameIndex {
  entries: Entry[];
  problems: string[];
}

let last: { key: string; index: Promise<NameIndex> } | undefined;

export function scopeKeyOf({ run, project }: Route): string {
  return JSON.stringify([run, project]);
}

/** The names in the route's run, else in every run of its project, else in each project's largest run. */
export function indexOf(route: Route): Promise<NameIndex> {
  const key = scopeKeyOf(route);
  if (last?.key !== key) last = { key, index: readIndex(route) };
  last.index.catch(() => (last = undefined));
  return last.index;
}

async function readIndex({ run: only, project }: Route): Promise<NameIndex> {
  const { runs, featured } = await load('overview');
  const isFeatured = ({ key }: RunSummary) => featured.includes(key);
  const isWanted = (run: RunSummary) =>
    only ? run.key === only : project ? run.project === project : isFeatured(run);
  const wanted = runs
    .filter(isWanted)
    .sort((a, b) => Number(isFeatured(b)) - Number(isFeatured(a)));
  const lists = wanted.map(async (run) => ({ run, ...(await load('names', run.key)) }));

  const [entries, problems] = [new Map<string, Entry>(), new Set<string>()];
  for (const { run, names, problems: own } of await Promise.all(lists)) {
    for (const problem of own) problems.add(problem);
    for (const declaration of names) {
      const [name, file] = declaration;
      const key = `${run.project} ${file} ${name}`;
      const known = entries.get(key);
      if (!known) entries.set(key, { runs: [run], declaration, lower: name.toLowerCase() });
      else if (known.runs.at(-1) !== run) known.runs.push(run);
    }
  }
  return { entries: [...entries.values()], problems: [...problems] };
}

/** Names that hold every word. Those that end in the last word come first, and then the shortest. */
export function search({ entries }: NameIndex, text: string): Entry[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const ending = `.${words.at(-1) ?? ''}`;
  const rank = ({ lower }: Entry) => (lower.endsWith(ending) ? 0 : 1000) + lower.length;
  return entries
    .filter(({ lower }) => words.every((word) => lower.includes(word)))
    .sort((a, b) => rank(a) - rank(b));
}

export function routeTo({ runs: [run], declaration: [, file, at] }: Entry): Route {
  return { view: 'file', run: run.key, file, at: String(at) };
}
