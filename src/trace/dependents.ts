interface Node {
  file: string;
  dependencies: string[];
}

/** `roots` and all that require them, however indirectly, each after those that it requires. */
export function withDependents<T extends Node>(files: T[], roots: Iterable<string>): T[] {
  const byName = new Map(files.map((each) => [each.file, each]));
  const isRoot = new Set(roots);
  const known = new Map<string, boolean>();
  const ordered: T[] = [];

  const isReached = (name: string): boolean => {
    const node = byName.get(name);
    if (!node || known.has(name)) return known.get(name) ?? false;
    known.set(name, false); // Ends a cycle of files that require each other.
    const reached = node.dependencies.map(isReached).includes(true) || isRoot.has(name);
    known.set(name, reached);
    if (reached) ordered.push(node);
    return reached;
  };
  for (const { file } of files) isReached(file);
  return ordered;
}
