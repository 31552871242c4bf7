/** Small components and helpers that several views share. */
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';

import { currentPlace } from './place.js';

const TONES: Record<string, string | undefined> = {
  ok: 'good',
  passes: 'good',
  partial: 'mixed',
  blocked: 'mixed',
  'not-built': 'plain',
  unchecked: 'plain',
};

export function Status({ of, count }: { of: string; count?: number }) {
  return (
    <span class={`badge ${TONES[of] ?? 'bad'}`}>
      {count === undefined ? of : `${number(count)} ${of}`}
    </span>
  );
}

export function number(count: number): string {
  return count.toLocaleString('en-US');
}

export function shortCommit(commit: string | null): string {
  return commit?.slice(0, 12) ?? 'files as given';
}

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · coqtainer`), [title]);
}

/** Says what a view lacks, because some of the dataset's files cannot be read. */
export function Problems({ of: problems }: { of: string[] }) {
  if (problems.length === 0) return null;
  return (
    <pre class="problem" role="alert">
      {['Part of the dataset is left out here.', ...problems].join('\n')}
    </pre>
  );
}

interface PagedProps<T> {
  /** If set, the number of items shown is restored after Back. */
  name?: string;
  of: T[];
  step?: number;
  children: (shown: T[]) => ComponentChildren;
}

/** Shows the start of a list that may be very long, and more on request. */
export function Paged<T>({ name, of: items, step = 200, children }: PagedProps<T>) {
  const [count, setCount] = useState(currentPlace()?.counts.get(name ?? '') ?? step);
  const showMore = () => {
    if (name) currentPlace()?.counts.set(name, count + 5 * step);
    setCount(count + 5 * step);
  };
  return (
    <>
      {children(items.slice(0, count))}
      {items.length > count && (
        <button class="more" onClick={showMore}>
          Show more of the other {number(items.length - count)}
        </button>
      )}
    </>
  );
}

/** A heading that starts with `#` marks a numeric column. */
export function Table({ headings, children }: { headings: string[]; children: ComponentChildren }) {
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {headings.map((text) => (
              <th class={text.startsWith('#') ? 'number' : undefined}>{text.replace('#', '')}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
