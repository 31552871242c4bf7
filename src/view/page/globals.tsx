/** A list of names. The project's link to their declarations, and a library's show theirs in place. */
import { useState } from 'preact/hooks';

import type { LibraryDeclaration } from '../data.js';
import { cut } from './goals.js';
import { load, useAwaited } from './load.js';
import { link, type Route } from './route.js';

interface GlobalsProps {
  label: string;
  names: string[];
  /** The current one, whose settings the links keep. */
  route: Route;
}

export function Globals({ label, names, route: { run = '', terms } }: GlobalsProps) {
  const [opened, setOpened] = useState<string>();
  const { data } = useAwaited(run, async () => {
    const [own, library] = await Promise.all([load('names', run), load('library', run)]);
    return {
      own: new Map(own.names.map(([name, file, at]) => [name, { file, at: String(at) }])),
      library: new Map(library.map((each) => [each.name, each])),
    };
  });
  const shown = opened !== undefined && names.includes(opened) && data?.library.get(opened);

  const chipOf = (name: string) => {
    const place = data?.own.get(name);
    if (place) return <a href={link({ view: 'file', run, ...place, terms })}>{name}</a>;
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
