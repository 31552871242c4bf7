import { scanRequires } from '../requires.js';
import type { SourceTree } from '../tree.js';
import { withoutVerilog } from '../verilog.js';
import type { BuildContext, BuildPlan } from './build-system.js';
import { coqMakefileScript, makeableFiles } from './coq-project.js';

export async function bare({ tree }: BuildContext): Promise<BuildPlan> {
  const prefix = await inferPrefix(tree);
  const named = prefix && `; its files call themselves ${prefix}`;
  return {
    system: 'bare',
    reason: `the project has only .v files${named}`,
    script: coqMakefileScript([
      `-R . "${prefix}"`,
      ...(await withoutVerilog(tree, makeableFiles(tree))),
    ]),
  };
}

/** `From Lib Require Import Util.` beside a `Util.v` shows that the folder is meant to be `Lib`. */
async function inferPrefix(tree: SourceTree): Promise<string> {
  const local = new Set(tree.coqFiles.map((file) => file.slice(0, -2).replaceAll('/', '.')));
  for (const file of tree.coqFiles) {
    for (const { from, name } of scanRequires(await tree.readText(file))) {
      const full = from ? `${from}.${name}` : name;
      const [root = '', ...rest] = full.split('.');
      const isOwn = !local.has(full) && local.has(rest.join('.'));
      if (isOwn && !['Coq', 'Stdlib', 'Corelib'].includes(root)) return root;
    }
  }
  return '';
}
