import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';

import { dataPath, type Kind, RECEIVER, type Resources } from '../data.js';

const CACHE_SIZE = 24;
const loading = new Map<string, Promise<unknown>>();
const received = new WeakMap<Element, unknown>();

Object.assign(window, {
  [RECEIVER]: (json: string | null, problem?: string) => {
    const data: unknown = json === null ? new Error(problem) : JSON.parse(json);
    if (document.currentScript) received.set(document.currentScript, data);
  },
});

export function load<K extends Kind>(kind: K, id?: string): Promise<Resources[K]> {
  const path = dataPath(kind, id && id.replace(/[^\w.+-]/g, '_'));
  const result = loading.get(path) ?? runScript(path);
  // Reinsert the entry, so that the map stays in least-recently-used order.
  loading.delete(path);
  loading.set(path, result);
  for (const old of [...loading.keys()].slice(0, -CACHE_SIZE)) loading.delete(old);
  return result as Promise<Resources[K]>;
}

function runScript(src: string): Promise<unknown> {
  const script = Object.assign(document.createElement('script'), { src });
  return new Promise((resolve, reject) => {
    const fail = (error: Error) => {
      loading.delete(src);
      reject(error);
    };
    script.onload = () => {
      const data = received.get(script);
      if (data instanceof Error) fail(data);
      else resolve(data);
    };
    script.onerror = () =>
      fail(new Error(`Could not load ${src}. The dataset lacks it, or the server has stopped.`));
    document.head.append(script);
  }).finally(() => script.remove());
}

/** Calls `start` whenever `key` changes. The result is empty until its promise settles. */
export function useAwaited<T>(key: string, start: () => Promise<T>): { data?: T; error?: string } {
  const [state, setState] = useState<{ key: string; data?: T; error?: string }>();
  useEffect(() => {
    let isCurrent = true;
    start().then(
      (data) => isCurrent && setState({ key, data }),
      (error: unknown) => isCurrent && setState({ key, error: (error as Error).message }),
    );
    return () => void (isCurrent = false);
  }, [key]);
  return state?.key === key ? state : {};
}

interface LoadedProps<K extends Kind> {
  kind: K;
  id?: string;
  children: (data: Resources[K]) => ComponentChildren;
}

export function Loaded<K extends Kind>({ kind, id, children }: LoadedProps<K>) {
  const { data, error } = useAwaited(dataPath(kind, id), () => load(kind, id));
  return data ? <>{children(data)}</> : <Pending error={error} />;
}

export function Pending({ error }: { error?: string }) {
  if (error === undefined) return <p class="quiet loading">Loading…</p>;
  return (
    <p class="problem" role="alert">
      {error}
    </p>
  );
}
