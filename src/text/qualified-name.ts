/** `x` for `Library.Module.x`. */
export function lastPartOf(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

/** Whether `end` is the whole of `name`, or its last parts. */
export function endsWithName(name: string, end: string): boolean {
  return name === end || name.endsWith(`.${end}`);
}
