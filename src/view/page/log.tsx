import { useLayoutEffect, useRef } from 'preact/hooks';

import { titleOf } from '../../text/wording.js';
import { logId, type Resources } from '../data.js';
import { Loaded } from './load.js';
import { number, useTitle } from './parts.js';
import { link, type Route } from './route.js';

/** Coq's error with the line that places it, and failing that any other program's. */
const ERRORS = [
  /^(File ".*\n)?(Error|Anomaly)\b.*/m,
  /^(E: |\[ERROR\]|.*(: \*\*\* |\berror: )).*/m,
];

export function LogView({ run = '', log = '' }: Route) {
  useTitle(log);
  return (
    <>
      <h1>
        <Loaded kind="run" id={run}>
          {(data) => <a href={link({ view: 'run', run })}>{titleOf(data.run)}</a>}
        </Loaded>{' '}
        / {log}
      </h1>
      <Loaded kind="log" id={logId(run, log)}>
        {(tail) => <Log {...tail} />}
      </Loaded>
    </>
  );
}

/** Opens at the first error, or else at the end. */
function Log({ text, skipped }: Resources['log']) {
  const target = useRef<HTMLElement>(null);
  useLayoutEffect(() => target.current?.scrollIntoView({ block: 'center' }), []);
  const error = ERRORS.map((pattern) => pattern.exec(text)).find(Boolean);
  const [start, length] = [error?.index ?? text.length, error?.[0].length ?? 0];
  return (
    <>
      {skipped > 0 && <p class="quiet">The first {number(skipped)} bytes are left out.</p>}
      <pre class="card">
        {text ? text.slice(0, start) : 'It is empty.'}
        <span ref={target} class={error ? 'wrong' : undefined}>
          {error?.[0]}
        </span>
        {text.slice(start + length)}
      </pre>
    </>
  );
}
