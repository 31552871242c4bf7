import { useLayoutEffect, useRef } from 'preact/hooks';

import { plural, titleOf } from '../../text/wording.js';
import type { Overview } from '../data.js';
import { Loaded, Pending, useAwaited } from './load.js';
import { type Entry, indexOf, routeTo, scopeKeyOf, search } from './names.js';
import { Paged, Problems, useTitle } from './parts.js';
import { link, pushRoute, replaceRoute, type Route } from './route.js';

export function SearchBox(route: Route) {
  const { view, run, project, q = '' } = route;
  const input = useRef<HTMLInputElement>(null);
  const latest = useRef(route);
  latest.current = route;
  useLayoutEffect(() => {
    const focus = (event: KeyboardEvent) => {
      if (event.key !== '/' || event.target === input.current) return;
      event.preventDefault();
      input.current?.select();
    };
    addEventListener('keydown', focus);
    return () => removeEventListener('keydown', focus);
  }, []);

  // A new entry in the history lets Back leave the search.
  const type = (text: string) =>
    (view === 'search' ? replaceRoute : pushRoute)({ view: 'search', run, project, q: text });
  const openFirst = async () => {
    const [first] = search(await indexOf(route), q);
    // The reader may have gone on while the index was loading.
    if (!first || link(latest.current) !== link(route)) return;
    input.current?.blur();
    pushRoute(routeTo(first));
  };
  const onKey = ({ key }: KeyboardEvent) => {
    if (key === 'Escape') input.current?.blur();
    // The view shows why an index cannot be loaded.
    if (key === 'Enter' && view === 'search') openFirst().catch(() => undefined);
  };
  return (
    <input
      ref={input}
      type="search"
      aria-label="Search by name"
      placeholder="Search by name ( / )"
      value={q}
      onInput={({ currentTarget }) => type(currentTarget.value)}
      onKeyDown={onKey}
    />
  );
}

export function SearchView(route: Route) {
  const { q = '' } = route;
  useTitle(`Search ${q}`);
  const { data, error } = useAwaited(scopeKeyOf(route), () => indexOf(route));
  const found = data && search(data, q);
  return (
    <>
      <h1>{found ? plural(found.length, 'name') : 'Search'}</h1>
      <Loaded kind="overview">{(overview) => <Scope {...{ overview, route }} />}</Loaded>
      {data ? <Problems of={data.problems} /> : <Pending error={error} />}
      {found && (
        <Paged key={q} name={`results for ${q}`} of={found} step={100}>
          {(shown) => <ul class="results">{shown.map(Result)}</ul>}
        </Paged>
      )}
    </>
  );
}

function Scope({ overview: { runs }, route }: { overview: Overview; route: Route }) {
  const { run, project, q } = route;
  const current = runs.find(({ key }) => key === run);
  const scopes: [label: string, scope: Route][] = [
    ["each project's largest run", {}],
    ...(current ? [[titleOf(current), { run }] satisfies [string, Route]] : []),
    ...[...new Set(runs.map((each) => each.project))].map((name): [string, Route] => [
      `every run of ${name}`,
      { project: name },
    ]),
  ];
  const choose = (index: number) => replaceRoute({ view: 'search', ...scopes[index]?.[1], q });
  const isChosen = (scope: Route) => (run ? scope.run === run : scope.project === project);
  return (
    <label class="controls">
      Search in
      <select onChange={({ currentTarget }) => choose(currentTarget.selectedIndex)}>
        {scopes.map(([label, scope]) => (
          <option selected={isChosen(scope)}>{label}</option>
        ))}
      </select>
    </label>
  );
}

function Result(entry: Entry) {
  const [[name, file], [run, ...others]] = [entry.declaration, entry.runs];
  return (
    <li>
      <a class="code" href={link(routeTo(entry))}>
        {name}
      </a>
      <span class="quiet">
        {file} · {titleOf(run)}
        {others.length > 0 && `, and ${plural(others.length, 'other run')}`}
      </span>
    </li>
  );
}
