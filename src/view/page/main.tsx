import { render } from 'preact';

import { FileView } from './file-view.js';
import { LogView } from './log.js';
import { OverviewView } from './overview.js';
import { RepairView } from './repair.js';
import { RepairsView } from './repairs.js';
import { link, useRoute } from './route.js';
import { RunView } from './run.js';
import { SearchBox, SearchView } from './search.js';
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

applySavedTheme();
render(<App />, document.body);
