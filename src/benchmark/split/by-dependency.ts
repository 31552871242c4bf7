/** Assigns files to parts so that none depends, even indirectly, on a file of a later part. */
import { type Part, PARTS, type Split } from '../../model/parts.js';
import { byLevel, type FileNode, graphOf, reach } from './graph.js';
import type { Member } from './member.js';
import { allot, seededRandom, type SplitSettings } from './settings.js';

export interface Leak {
  project: string;
  file: string;
  needs: { project: string; file: string };
}

export function splitByDependency(members: Member[], settings: SplitSettings): Map<string, Split> {
  const graph = graphOf(members);
  const unassigned = members.filter(({ split, isPrepared }) => !split && isPrepared);
  const splits = new Map<string, Split>();
  for (const project of usersFirst(graph, unassigned)) {
    const own = graph.filter((node) => node.project === project);
    place(own, graph, settings);
    const filesOf = (part: Part) =>
      own.filter(({ level }) => level === PARTS.indexOf(part)).map(({ file }) => file);
    splits.set(
      project,
      PARTS.map((part) => [part, filesOf(part)]),
    );
  }
  return splits;
}

/** The files that depend on one of a later part. Only earlier assignments can cause such leaks. */
export function findLeaks(members: Member[]): Leak[] {
  const placed = byLevel(graphOf(members));
  const highest = reach(placed.toReversed(), 'neededBy');
  return placed.flatMap((node) => {
    const { project, file, level = 0 } = highest.get(node) ?? node;
    return level > (node.level ?? 0)
      ? { project: node.project, file: node.file, needs: { project, file } }
      : [];
  });
}

/**
 * Orders each library after its users. Otherwise one test file in the library could force all its
 * users into the test part.
 */
function usersFirst(graph: FileNode[], members: Member[]): string[] {
  const seen = new Set<string>();
  const visit = (project: string): string[] => {
    if (seen.has(project)) return [];
    seen.add(project);
    const users = graph.flatMap((node) => (node.project === project ? node.neededBy : []));
    return [...users.flatMap((user) => visit(user.project)), project];
  };
  const names = members.map(({ name }) => name);
  return names.flatMap(visit).filter((name) => names.includes(name));
}

function place(own: FileNode[], graph: FileNode[], settings: SplitSettings): void {
  const placed = byLevel(graph);
  const [highestNeeded, lowestUser] = [
    reach(placed.toReversed(), 'neededBy'),
    reach(placed, 'needs'),
  ];
  const floor = (node: FileNode) => highestNeeded.get(node)?.level ?? 0;
  const ceiling = (node: FileNode) => lowestUser.get(node)?.level ?? PARTS.length - 1;
  const preferred = own
    .map((node) => ({ node, random: seededRandom(settings, node.project, node.file) }))
    .sort(
      (a, b) =>
        floor(b.node) - floor(a.node) || ceiling(b.node) - ceiling(a.node) || a.random - b.random,
    )
    .map(({ node }) => node);

  const order = dependentsFirst(preferred).filter(({ ok }) => ok);
  const parts = allot(settings, order.length).reverse();
  for (const [i, node] of order.entries())
    node.level = Math.min(Math.max(PARTS.indexOf(parts[i] ?? 'train'), floor(node)), ceiling(node));
}

/** A topological sort: repeatedly takes the first of `nodes` that no remaining node depends on. */
function dependentsFirst(nodes: FileNode[]): FileNode[] {
  const remaining = new Set(nodes);
  const order: FileNode[] = [];
  const isFree = (node: FileNode) => !node.neededBy.some((user) => remaining.has(user));
  // Files that never compiled may require each other, and then none is free.
  const next = () =>
    [...remaining].find(isFree) ?? [...remaining].find(({ ok }) => !ok) ?? [...remaining][0];
  for (let node; (node = next());) {
    remaining.delete(node);
    order.push(node);
  }
  return order;
}
