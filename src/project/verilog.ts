import type { SourceTree } from './tree.js';

/** Verilog has the same file ending. */
function isVerilog(text: string): boolean {
  return /^\s*endmodule\b/m.test(text) && /^\s*(module\s|`\w)/m.test(text) && !text.includes('(* ');
}

export async function withoutVerilog(tree: SourceTree, files: string[]): Promise<string[]> {
  const kept: string[] = [];
  for (const file of files) if (!isVerilog(await tree.readText(file))) kept.push(file);
  return kept;
}
