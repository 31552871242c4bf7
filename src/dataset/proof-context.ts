/** The sentences that are in force at a statement, for a prompt. */
import { splitCommand } from '../coq/command-text.js';
import { Scopes } from '../coq/scopes.js';
import type { OpenFile } from './open-file.js';

/** These decide what a name, a notation or a variable in a later sentence means. */
const SETTINGS = /^Vernac(Require|Import|OpenCloseScope|Reserve|Generalizable)$/;
const SCOPE_CHANGES = /^Vernac(BeginSection|DefineModule|DeclareModuleType|EndSegment)$/;
const MAY_BE_VARIABLES = /^Vernac(Assumption|Context|Definition|Fixpoint|CoFixpoint)$/;
const VARIABLES = /^(Variables?|Hypothes[ie]s|Context|Let)\b/;

/** Maps the index of each proof's statement to its context, a sentence on each line. */
export function contextsOf({ source, records }: OpenFile): Map<number, string> {
  const statements = new Set(records.proofs.map(({ statement }) => statement));
  const contexts = new Map<number, string>();
  // One list for the file, and one for each open module and section.
  const frames: string[][] = [[]];
  let scopes = new Scopes('');

  for (const [index, { kind, ...span }] of records.sentences.entries()) {
    if (statements.has(index)) contexts.set(index, frames.flat().join('\n'));
    const isRelevant = [SETTINGS, SCOPE_CHANGES, MAY_BE_VARIABLES].some((kinds) =>
      kinds.test(kind ?? ''),
    );
    if (!isRelevant) continue;
    const text = source.textOf(span);
    const { prefixes, command } = splitCommand(text);
    if (/Fail|Succeed/.test(prefixes)) continue;

    const { depth, isInSection } = scopes;
    scopes = scopes.after(text);
    if (scopes.depth > depth) frames.push([text]);
    else if (scopes.depth < depth) {
      const closed = frames.pop() ?? [];
      frames.at(-1)?.push(...closed.flatMap((each) => outliving(each, isInSection)));
    } else if (SETTINGS.test(kind ?? '') || (isInSection && VARIABLES.test(command)))
      frames.at(-1)?.push(text);
  }
  return contexts;
}

/** What remains of a sentence after the end of its module or section. */
function outliving(sentence: string, wasInSection: boolean): string[] {
  const { prefixes, command } = splitCommand(sentence);
  if (/^(From \S+ )?Require /.test(command))
    return [command.replace(/Require (Import|Export) ?(-?\([^)]*\) ?)?/, 'Require ')];
  return wasInSection && /Global|global/.test(prefixes) ? [sentence] : [];
}
