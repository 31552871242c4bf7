// Prints the steps of one proof from the dataset that `make demo` has made.
import { readRows } from 'coqtainer';

for await (const step of readRows('steps', { project: 'sorting' })) {
  if (step.proof !== 'Sorting.Insertion.sort_sorted' || /^(-|Proof\.)$/.test(step.tactic)) continue;

  const [goal] = step.before.focused;
  const context = goal.hypotheses.map(({ names, type }) => `${names.join(', ')} : ${type}`);
  const premises = step.premises.length > 0 ? `  (* uses ${step.premises.join(', ')} *)` : '';
  console.log(`\n${[context.join('; '), goal.conclusion].join(' ⊢ ').trim()}`);
  console.log(`  ${step.tactic}${premises}`);
}
