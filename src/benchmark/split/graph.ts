/** The dependency graph of a benchmark's files, including dependencies between projects. */
import { groupBy } from '../../collections/group.js';
import { PARTS } from '../../model/parts.js';
import { resolveRequire } from '../../project/libraries.js';
import { lastPartOf } from '../../text/qualified-name.js';
import { filesWithParts, type Member } from './member.js';

export interface FileNode {
  project: string;
  file: string;
  ok: boolean;
  needs: FileNode[];
  neededBy: FileNode[];
  /** The index of its part in `PARTS`, once it has one. */
  level?: number;
}

export function graphOf(members: Member[]): FileNode[] {
  const entries = members.flatMap((member) =>
    filesWithParts(member).map((checked) => {
      const { file, ok, part } = checked;
      const level = part && PARTS.indexOf(part);
      const node: FileNode = { project: member.name, file, ok, level, needs: [], neededBy: [] };
      return { node, checked };
    }),
  );
  const byPath = new Map(entries.map(({ node }) => [`${node.project}/${node.file}`, node]));
  const libraries = entries.map(({ node, checked }) => ({
    file: node.file,
    name: checked.library ?? '',
    implicit: false,
    node,
  }));
  const byLastName = groupBy(libraries, ({ name }) => lastPartOf(name));

  for (const { node, checked } of entries) {
    const inside = checked.dependencies.flatMap(
      (file) => byPath.get(`${node.project}/${file}`) ?? [],
    );
    // If several projects have the library, such as two releases of it, depend on all of them.
    const outside = checked.requires.flatMap(([from, name]) =>
      (byLastName.get(lastPartOf(name)) ?? [])
        .filter((library) => library.name.includes('.') && library.node.project !== node.project)
        .filter((library) => resolveRequire({ from: from ?? undefined, name }, [library]))
        .map((library) => library.node),
    );
    node.needs = [...new Set([...inside, ...outside])];
    for (const needed of node.needs) needed.neededBy.push(node);
  }
  return entries.map(({ node }) => node);
}

/** Maps each node that is reachable along `edges` to the first of `sources` that reaches it. */
export function reach(sources: FileNode[], edges: 'needs' | 'neededBy'): Map<FileNode, FileNode> {
  const origins = new Map<FileNode, FileNode>();
  for (const source of sources) {
    const pending = [source];
    for (let node; (node = pending.pop());) {
      if (origins.has(node)) continue;
      origins.set(node, source);
      pending.push(...node[edges]);
    }
  }
  return origins;
}

/** The nodes that have a part, ordered from train to test. */
export function byLevel(nodes: FileNode[]): FileNode[] {
  return PARTS.flatMap((_, level) => nodes.filter((node) => node.level === level));
}
