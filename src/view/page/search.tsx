import { plural, titleOf } from '../../text/wording.js';
import type { Declaration, RunSummary } from '../data.js';
import { load, Pending, useAwaited } from './load.js';
import { Paged, useTitle } from './parts.js';
import { link, type Route } from './route.js';

interface Entry {
  run: RunSummary;
  declaration: Declaration;
  lower: string;
}

export function SearchView({ run, q = '' }: Route) {
  useTitle(`Search ${q}`);
  const { data, error } = useAwaited(run ?? '', () => entriesOf(run));
  if (!data) return <Pending error={error} />;
  const found = search(data, q);
  return (
    <>
      <h1>{plural(found.length, 'name')}</h1>
      <p class="quiet">
        {run ? 'In this run. ' : "In each project's largest run."}
        {run && <a href={link({ view: 'search', q })}>Search all projects</a>}
      </p>
      <Paged key={q} of={found} step={100}>
        {(shown) => (
          <ul class="results">
            {shown.map(({ run: own, declaration: [name, file, at] }) => (
              <li>
                <a class="code" href={link({ view: 'file', run: own.key, file, at: `${at}` })}>
                  {name}
                </a>
                <span class="quiet">
                  {file} · {titleOf(own)}
                </span>
              </li>
            ))}
          </ul>
        )}
      </Paged>
    </>
  );
}

async function entriesOf(only: string | undefined): Promise<Entry[]> {
  const { runs, featured } = await load('overview');
  const keys = new Set(only ? [only] : featured);
  const lists = runs
    .filter(({ key }) => keys.has(key))
    .map(async (run) =>
      (await load('names', run.key)).map((declaration) => ({
        run,
        declaration,
        lower: declaration[0].toLowerCase(),
      })),
    );
  return (await Promise.all(lists)).flat();
}

/** Names that hold every word. Those that end in the last word come first, and then the shortest. */
function search(entries: Entry[], text: string): Entry[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const ending = `.${words.at(-1) ?? ''}`;
  const rank = ({ lower }: Entry) => (lower.endsWith(ending) ? 0 : 1000) + lower.length;
  return entries
    .filter(({ lower }) => words.every((word) => lower.includes(word)))
    .sort((a, b) => rank(a) - rank(b));
}
