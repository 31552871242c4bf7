export function columns(rows: string[][]): string {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const lines = rows.map((row) => row.map((cell, i) => cell.padEnd(widthOf(i))).join('  '));
  return lines.map((line) => line.trimEnd()).join('\n');
}
