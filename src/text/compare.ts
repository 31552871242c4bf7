/** Orders by code unit. `localeCompare` would make the order of rows depend on the host. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
