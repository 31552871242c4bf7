import { render } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

import { FileView } from './file-view.js';
import { OverviewView } from './overview.js';
import { RepairView } from './repair.js';
import { RepairsView } from './repairs.js';
import { link, replaceRoute, type Route, useRoute } from './route.js';
import { LogView, RunView } from './run.js';
import { SearchView } from './search.js';
import { applySavedTheme, switchTheme } from './theme.js';

const VIEWS = new Map([
  ['run', RunView],
  ['file', FileView],
  ['log', LogView],
  ['repairs', RepairsView],
  ['repair', RepairView],
  ['search', SearchView],
]);

function App() {
  const route = useRoute();
  const { view = '', run, file, id } = route;
  const View = VIEWS.get(view) ?? OverviewView;
  const page = [view, run, file, id].join('\n');
  useEffect(() => scrollTo(0, 0), [page]);
  return (
    <>
      <header>
        <a class="brand" href="#">
          coqtainer
        </a>
        <nav>
          <a href="#" aria-current={view === '' && 'page'}>
            Overview
          </a>
          <a href={link({ view: 'repairs' })} aria-current={view.startsWith('repair') && 'page'}>
            Repairs
          </a>
        </nav>
        <SearchBox {...route} />
        <button
          onClick={switchTheme}
          aria-label="Switch between light and dark"
          title="Light or dark"
        >
          ◐
        </button>
      </header>
      <main class={view}>
        <View key={page} {...route} />
      </main>
    </>
  );
}

function SearchBox({ view, run, q = '' }: Route) {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const focus = (event: KeyboardEvent) => {
      if (event.key !== '/' || event.target === input.current) return;
      event.preventDefault();
      input.current?.select();
    };
    addEventListener('keydown', focus);
    return () => removeEventListener('keydown', focus);
  }, []);

  const search = (text: string) => {
    const route = { view: 'search', run, q: text };
    // Push a history entry, so that Back leaves the search. Setting `location.hash` would lag
    // behind quick typing.
    if (view !== 'search') history.pushState(null, '', link(route));
    replaceRoute(route);
  };
  const leave = ({ key }: KeyboardEvent) => {
    const first = key === 'Enter' ? document.querySelector<HTMLElement>('main .results a') : null;
    first?.click();
    if (first || key === 'Escape') input.current?.blur();
  };
  return (
    <input
      ref={input}
      type="search"
      aria-label="Search by name"
      placeholder="Search by name ( / )"
      value={q}
      onInput={({ currentTarget }) => search(currentTarget.value)}
      onKeyDown={leave}
    />
  );
}

applySavedTheme();
render(<App />, document.body);
