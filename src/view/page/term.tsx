/** A goal's kernel term, as a tree and in Polish notation. */
import { useState } from 'preact/hooks';

import type { Binder, Term } from '../../model/term.js';
import { polish } from '../../term/polish/polish.js';
import { type TermTable, TermTableReader } from '../../term/table.js';
import { mapNode } from '../../term/walk.js';
import { lastPartOf } from '../../text/qualified-name.js';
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
            <Tree key={at} term={reader.at(at)} scope={[]} depth={0} />
          </div>
        );
      }}
    </Loaded>
  );
}

interface TreeProps {
  term: Term;
  /** What it is to its parent, if the order does not say. */
  role?: string | undefined;
  /** The variables that are bound above it, outermost first. */
  scope: Binder[];
  depth: number;
}

/** Subterms are drawn only when opened, since a term may be huge. */
function Tree({ term, role, scope, depth }: TreeProps) {
  const [isOpen, setOpen] = useState(depth < OPEN_DEPTH);
  const children: { term: Term; scope: Binder[] }[] = [];
  mapNode(term, (child, binders) => children.push({ term: child, scope: [...scope, ...binders] }));
  const label = (
    <>
      {role && <span class="quiet">{role} </span>}
      <span class="keyword">{term.kind}</span> {detailsOf(term, scope)}
    </>
  );
  if (children.length === 0) return <div class="node leaf">{label}</div>;
  const roles = rolesIn(term);
  return (
    <details
      class="node"
      open={isOpen}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{label}</summary>
      {isOpen && children.map((child, i) => <Tree {...child} role={roles[i]} depth={depth + 1} />)}
    </details>
  );
}

function detailsOf(term: Term, scope: Binder[]): string {
  switch (term.kind) {
    case 'rel':
      return `${term.index} (${nameOf(scope.at(-term.index) ?? null)})`;
    case 'prod':
    case 'lambda':
    case 'let':
      return nameOf(term.name);
    case 'fix':
    case 'cofix':
      return nameOf(term.functions[term.selected]?.name ?? null);
    default:
      return Object.entries(term)
        .flatMap(([field, value]) =>
          field === 'kind' || typeof value === 'object' ? [] : String(value),
        )
        .join(' ');
  }
}

/** In the order of the subterms. */
function rolesIn(term: Term): string[] {
  const spaced = (binders: Binder[]) => binders.map((each) => ` ${nameOf(each)}`).join('');
  switch (term.kind) {
    case 'case':
      return [
        'match',
        `return${spaced(term.motive.binders)} =>`,
        ...term.branches.map(({ name, binders }) => `| ${lastPartOf(name)}${spaced(binders)} =>`),
      ];
    case 'fix':
    case 'cofix':
      return term.functions.flatMap(({ name }) => [`${nameOf(name)} :`, `${nameOf(name)} :=`]);
    case 'let':
      return [':=', ':', 'in'];
    default:
      return [];
  }
}

function nameOf(binder: Binder): string {
  return binder ?? '_';
}
