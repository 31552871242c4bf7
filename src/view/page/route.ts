/** Every view is named by the part of the address after `#`, so that it can be linked. */
import { useEffect, useState } from 'preact/hooks';

export type Route = Partial<
  Record<
    'view' | 'run' | 'file' | 'at' | 'line' | 'log' | 'id' | 'tag' | 'verdict' | 'q' | 'terms',
    string
  >
>;

export function link(route: Route): string {
  const given = Object.entries(route).filter(([, value]) => value);
  return `#${new URLSearchParams(given).toString().replaceAll('%2F', '/')}`;
}

export function useRoute(): Route {
  const read = (): Route => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const [route, setRoute] = useState(read);
  useEffect(() => {
    const update = () => setRoute(read());
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);
  return route;
}

/** For a small move, such as a step, that the browser's Back should not have to undo. */
export function replaceRoute(route: Route): void {
  history.replaceState(null, '', link(route));
  dispatchEvent(new Event('hashchange'));
}
