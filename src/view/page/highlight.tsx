/** Syntax highlighting for Coq. Source text only becomes text nodes, and never HTML. */
import type { ComponentChildren } from 'preact';

const words = (list: string) => new Set(list.split(/\s+/));

const COMMANDS = words(`Abort Admitted Arguments Axiom Axioms Canonical Check Class CoFixpoint
  CoInductive Coercion Compute Context Corollary Declare Defined Definition End Eval Example Existing
  Export Fact Fail Fixpoint From Global Goal Hint Hypotheses Hypothesis Implicit Import Include
  Inductive Infix Instance Lemma Let Local Ltac Ltac2 Module Next Notation Obligation Open Parameter
  Parameters Print Program Proof Proposition Qed Record Remark Require Reserved Scheme Scope Section
  Structure Tactic Theorem Unset Variable Variables Variant`);
const KEYWORDS = words(`Prop SProp Set Type as cofix else end exists fix forall fun if in let match
  return struct then where with λ ∀ ∃`);

/** `text` holds no comment. */
export function highlight(text: string): ComponentChildren[] {
  const pieces: ComponentChildren[] = [];
  let done = 0;
  for (const { 0: token, index } of text.matchAll(/"[^"]*"|[\p{L}_][\p{L}\p{N}_']*|[∀∃]/gu)) {
    const kind = kindOf(token);
    if (!kind) continue;
    pieces.push(text.slice(done, index), <span class={kind}>{token}</span>);
    done = index + token.length;
  }
  return [...pieces, text.slice(done)];
}

function kindOf(token: string): string | undefined {
  if (token.startsWith('"')) return 'string';
  if (COMMANDS.has(token)) return 'command';
  return KEYWORDS.has(token) ? 'keyword' : undefined;
}
