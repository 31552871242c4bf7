/** The page follows the system's theme until the reader chooses. */
const KEY = 'coqtainer-theme';
const root = document.documentElement;

export function applySavedTheme(): void {
  withStorage((storage) => (root.style.colorScheme = storage.getItem(KEY) ?? ''));
}

export function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  root.style.colorScheme = (root.style.colorScheme || system) === 'dark' ? 'light' : 'dark';
  withStorage((storage) => storage.setItem(KEY, root.style.colorScheme));
}

function withStorage(use: (storage: Storage) => unknown): void {
  try {
    use(localStorage);
  } catch {
    // A browser may forbid it. The choice then lasts as long as the page.
  }
}
