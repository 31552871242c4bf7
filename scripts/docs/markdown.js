/** Prettier aligns the columns afterwards. */
export function table(headings, rows) {
  return [headings, headings.map(() => '-'), ...rows]
    .map((row) => `|${row.map((cell) => cell.replaceAll('|', '\\|')).join('|')}|`)
    .join('\n');
}

export const code = (text) => `\`${text}\``;
