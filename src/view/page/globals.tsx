/** A list of names. The project's link to their declarations, and a library's show theirs in place. */
import { useState } from 'preact/hooks';

import type { LibraryDeclaration } from '../data.js';
import { cut } from './goals.js';
import { load, useAwaited } from './load.js';
import { link } from './route.js';

export function Globals({ label, run, names }: { label: string; run: string; names: string[] }) {
  const [opened, setOpened] = useState<string>();
  const { data } = useAwaited(run, async () => {
    const [own, library] = await Promise.all([load('names', run), load('library', run)]);
    return {
      own: new Map(
        own.map(([name, file, at]) => [name, link({ view: 'file', run, file, at: String(at) })]),
      ),
      library: new Map(library.map((each) => [each.name, each])),
    };
  });
  const shown = opened !== undefined && names.includes(opened) && data?.library.get(opened);

  const chipOf = (name: string) => {
    if (data?.own.has(name)) return <a href={data.own.get(name)}>{name}</a>;
    if (!data?.library.has(name)) return name;
    return (
      <button
        aria-expanded={name === opened}
        onClick={() => setOpened(name === opened ? undefined : name)}
      >
        {name}
      </button>
    );
  };
  return (
    <>
      <ul class="chips" aria-label={label}>
        {names.map((name) => (
          <li>{chipOf(name)}</li>
        ))}
      </ul>
      {shown && <Statement {...shown} />}
    </>
  );
}

function Statement({ name, kind, type, text, file, line }: LibraryDeclaration) {
  return (
    <figure class="card statement" aria-label={name}>
      <pre>{cut(type === null ? (text ?? name) : `${name} : ${type}`)}</pre>
      <figcaption class="quiet">
        {kind} in {line === null ? file : `${file}:${line}`}
      </figcaption>
    </figure>
  );
}
