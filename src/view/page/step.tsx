/** The details of the selected sentence. */
import { itemOf } from '../../dataset/item-of.js';
import { mapGoals } from '../../model/goal-groups.js';
import type { Goal } from '../../model/records.js';
import type { FileContent } from '../data.js';
import { Globals } from './globals.js';
import { countOf, cut, Goals } from './goals.js';
import type { Route } from './route.js';
import { TermOf } from './term.js';

interface StepProps {
  route: Route;
  content: FileContent;
  index: number;
  /** Absent unless terms are wanted. Null if the file has none. */
  terms?: string | null;
}

export function Step({ route, content, index, terms }: StepProps) {
  const { proof, kind, messages, references } = itemOf(content.sentences, index);
  const [before, after] = [goalsAfter(content, index - 1), goalsAfter(content, index)];
  const axioms = content.proofs.findLast(
    ({ first, last }) => first <= index && index <= last,
  )?.axioms;
  const extra = (goal: Goal<number>) =>
    terms !== undefined && <TermOf table={terms} at={goal.term} />;
  return (
    <>
      <p class="quiet code">{proof ?? kind}</p>
      {references && references.length > 0 && (
        <Globals label="Premises" route={route} names={references} />
      )}
      {axioms && (
        <section aria-label="Axioms">
          <p class="quiet">
            {axioms.length > 0 ? 'The proof rests on' : 'The proof rests on no axiom.'}
          </p>
          {axioms.length > 0 && (
            <Globals label="Axioms of the proof" route={route} names={axioms} />
          )}
        </section>
      )}
      {messages?.map(({ level, text }) => (
        <pre class={`card message ${level}`}>{cut(text)}</pre>
      ))}
      {before && (
        <section aria-label="Before">
          <h3>Before · {countOf(before)}</h3>
          <Goals goals={before} against={{ side: 'old', goals: after }} extra={extra} />
        </section>
      )}
      {after && (
        <section aria-label="After">
          <h3>After · {countOf(after)}</h3>
          <Goals goals={after} against={{ side: 'new', goals: before }} extra={extra} />
        </section>
      )}
      {!before && !after && <p class="quiet">There are no goals here.</p>}
    </>
  );
}

function goalsAfter({ sentences, goalTable }: FileContent, index: number) {
  const positions = sentences[index]?.goals;
  if (!positions) return null;
  return mapGoals(positions, (position): Goal<number> => {
    const goal = itemOf(goalTable.goals, position);
    return { ...goal, hypotheses: goal.hypotheses.map((at) => itemOf(goalTable.hypotheses, at)) };
  });
}
