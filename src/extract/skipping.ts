/** Tells how far a replay can be trusted after it has skipped sentences that coqc ran. */
import { splitCommand } from '../coq/command-text.js';
import type { Syntax } from '../coq/prover.js';
import { Scopes } from '../coq/scopes.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import type { ReplayedSentence } from './observe.js';
import { endingOf } from './proofs.js';

/** From where on Coq's state may differ from the one that coqc had. */
export type Divergence = 'nowhere' | 'end of section' | 'here';

const QUERY =
  /^Vernac(CheckMayEval|GlobalCheck|Print|PrintOption|MemOption|Search|Locate|Show|Comments)$/;
const STRUCTURE =
  /^Vernac(Proof|Bullet|Subproof|EndSubproof|Focus|Unfocus|Unfocused|Undo|Restart)$/;
/** Other statements, such as an obligation, make more of their proof than a constant. */
const PLAIN_STATEMENT = /^Vernac(StartTheoremProof|Definition|Instance)$/;

/** `skipped` follows `before`. It is one sentence, or the rest of a proof, which was admitted. */
export function divergenceAfter(
  source: SourceText,
  before: ReplayedSentence[],
  skipped: (Span & Syntax)[],
): Divergence {
  const depth = before.at(-1)?.proofs.length ?? 0;
  const closing = depth > 0 ? skipped.at(-1) : undefined;
  // A plugin's command has the same kind as a tactic, but by custom it starts with a capital.
  const isTactic = (each: Span & Syntax) =>
    depth > 0 &&
    each.kind === 'VernacExtend' &&
    !/^[A-Z]/.test(splitCommand(source.textOf(each)).command);
  const leavesNoTrace = (each: Span & Syntax) =>
    each === closing || QUERY.test(each.kind) || STRUCTURE.test(each.kind) || isTactic(each);
  if (!skipped.every(leavesNoTrace)) return 'here';
  if (!closing) return 'nowhere';

  const { status, newName } = endingOf(source.textOf(closing));
  if (status === 'aborted') return 'nowhere';
  const statement = before[before.findLastIndex(({ proofs }) => proofs.length < depth) + 1];
  if (status === 'defined' || newName || !PLAIN_STATEMENT.test(statement?.syntax?.kind ?? ''))
    return 'here';
  // The proof decides which section variables the lemma takes.
  const scopes = before.reduce((open, each) => open.after(source.textOf(each)), new Scopes(''));
  return scopes.isInSection ? 'end of section' : 'nowhere';
}
