/** `x` for `Library.Module.x`. */
export function lastPartOf(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}
