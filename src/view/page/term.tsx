/** A goal's kernel term, as a tree and in Polish notation. */
import { useState } from 'preact/hooks';

import type { Term } from '../../model/term.js';
import { polish } from '../../term/polish/polish.js';
import { type TermTable, TermTableReader } from '../../term/table.js';
import { childrenOf } from '../../term/walk.js';
import { cut } from './goals.js';
import { Loaded } from './load.js';

const OPEN_DEPTH = 3;
const readers = new WeakMap<TermTable, TermTableReader>();

export function TermOf({ table, at }: { table: string | null; at: number | null | undefined }) {
  if (table === null || typeof at !== 'number')
    return <p class="quiet term">The dataset has no term for this goal.</p>;
  return (
    <Loaded kind="terms" id={table}>
      {(nodes) => {
        const reader = readers.get(nodes) ?? new TermTableReader().append(nodes);
        readers.set(nodes, reader);
        return (
          <div class="term">
            <h4>Polish</h4>
            <pre class="polish">{cut(polish(reader.at(at)))}</pre>
            <h4>Term</h4>
            <Tree key={at} term={reader.at(at)} depth={0} />
          </div>
        );
      }}
    </Loaded>
  );
}

/** Subterms are drawn only when opened, since a term may be huge. */
function Tree({ term, depth }: { term: Term; depth: number }) {
  const [isOpen, setOpen] = useState(depth < OPEN_DEPTH);
  const children = childrenOf(term);
  const fields = Object.entries(term).filter(
    ([name, value]) => name !== 'kind' && typeof value !== 'object',
  );
  const label = (
    <>
      <span class="keyword">{term.kind}</span> {fields.map(([, value]) => String(value)).join(' ')}
    </>
  );
  if (children.length === 0) return <div class="node leaf">{label}</div>;
  return (
    <details
      class="node"
      open={isOpen}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{label}</summary>
      {isOpen && children.map((child) => <Tree term={child} depth={depth + 1} />)}
    </details>
  );
}
