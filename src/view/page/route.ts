/** Every view is named by the part of the address after `#`, so that it can be linked. */
import { useLayoutEffect, useState } from 'preact/hooks';

import { arrive } from './place.js';

type Field = 'view' | 'project' | 'run' | 'file' | 'at' | 'line' | 'log' | 'id' | 'q' | 'terms';
export type Route = Partial<Record<Field | 'tag' | 'verdict', string>>;

/** Browsers stall a page that rewrites its address faster than this for long, as a held key would. */
const BURST = { writes: 10, milliseconds: 4000 };
const DELAY_MS = 200;

let show: (route: Route) => void = () => undefined;
let lastWrites: number[] = [];
let pending: { address: string; timer: number } | undefined;

export function link(route: Route): string {
  const given = Object.entries(route).filter(([, value]) => value);
  return `#${new URLSearchParams(given).toString().replaceAll('%2F', '/')}`;
}

export function useRoute(): Route {
  const [route, setRoute] = useState(() => routeOf(location.hash));
  useLayoutEffect(() => {
    show = setRoute;
    arrive();
    addEventListener('popstate', () => {
      takePending();
      arrive();
      setRoute(routeOf(location.hash));
    });
    // Write the pending address before following a link, so that Back returns to it.
    addEventListener('click', writeAddress, { capture: true });
  }, []);
  return route;
}

/** Goes to another view at once. Setting `location.hash` would lag behind quick typing. */
export function pushRoute(route: Route): void {
  writeAddress();
  history.pushState(null, '', link(route));
  arrive();
  show(routeOf(link(route)));
}

/** For a small move, such as a step, that the browser's Back should not have to undo. */
export function replaceRoute(route: Route): void {
  takePending();
  pending = { address: link(route), timer: window.setTimeout(writeAddress, DELAY_MS) };
  show(routeOf(pending.address));
  lastWrites = lastWrites.filter((time) => time > performance.now() - BURST.milliseconds);
  if (lastWrites.length < BURST.writes) writeAddress();
}

function writeAddress(): void {
  const address = takePending();
  if (address === undefined) return;
  lastWrites.push(performance.now());
  history.replaceState(history.state, '', address);
}

function takePending(): string | undefined {
  const { address, timer } = pending ?? {};
  clearTimeout(timer);
  pending = undefined;
  return address;
}

function routeOf(address: string): Route {
  return Object.fromEntries(new URLSearchParams(address.slice(1)));
}
