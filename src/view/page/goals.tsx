import type { ComponentChildren } from 'preact';

import type { Goal, GoalGroups, Hypothesis } from '../../model/records.js';
import { plural } from '../../text/wording.js';
import { marked, type Side } from './marks.js';
import { Paged } from './parts.js';

type AnyGoal = Goal<unknown>;
const OTHER_GROUPS = { background: 'in the background', shelved: 'shelved', given_up: 'given up' };
/** Longer texts are truncated, since a browser takes seconds to lay them out. */
const LONGEST_TEXT = 50_000;
const DEEPEST_INDENT = 20;

interface GoalsProps<G extends AnyGoal> {
  goals: GoalGroups<G>;
  /** The goals on the other side of the step. What differs from them is marked. */
  against?: { side: Side; goals: GoalGroups<G> | null };
  extra?: (goal: G) => ComponentChildren;
}

export function Goals<G extends AnyGoal>({ goals, against, extra }: GoalsProps<G>) {
  const list = (some: G[], isFocused: boolean) => (
    <Paged of={some} step={10}>
      {(shown) =>
        shown.map((goal, i) => (
          <div class="goal card" key={goal.id}>
            <GoalHeading
              position={some.length > 1 ? `Goal ${i + 1} of ${some.length}` : undefined}
              isClosed={against?.side === 'old' && isClosed(goal, goals, against.goals)}
            />
            <GoalView
              goal={goal}
              side={against?.side ?? 'new'}
              other={
                (isFocused && against?.goals && counterpart(goal, goals, against.goals)) || goal
              }
              isBrief={i > 0 && against?.goals?.focused.some(({ id }) => id === goal.id) === true}
            />
            {extra?.(goal)}
          </div>
        ))
      }
    </Paged>
  );
  return (
    <>
      {goals.focused.length === 0 && (
        <p class="quiet">
          {allOf(goals).length > 0 ? 'No goal is in focus.' : 'The proof is complete.'}
        </p>
      )}
      {list(goals.focused, true)}
      {Object.entries(OTHER_GROUPS).map(([group, words]) => {
        const some = goals[group as keyof typeof OTHER_GROUPS];
        return (
          some.length > 0 && (
            <details>
              <summary>{`${plural(some.length, 'goal')} ${words}`}</summary>
              {list(some, false)}
            </details>
          )
        );
      })}
    </>
  );
}

export function countOf({ focused }: GoalGroups<AnyGoal>): string {
  return plural(focused.length, 'goal');
}

function GoalHeading({ position, isClosed }: { position?: string; isClosed: boolean }) {
  if (!position && !isClosed) return null;
  return (
    <div class="heading quiet">
      {position}
      {isClosed && <span class="badge good">closed</span>}
    </div>
  );
}

function allOf(goals: GoalGroups<AnyGoal>): AnyGoal[] {
  return [...goals.focused, ...goals.background, ...goals.shelved, ...goals.given_up];
}

/** Whether the step has removed the goal, and put no other in its place. */
function isClosed(goal: AnyGoal, before: GoalGroups<AnyGoal>, after: GoalGroups<AnyGoal> | null) {
  const known = new Set(allOf(before).map(({ id }) => id));
  return after !== null && allOf(after).every(({ id }) => id !== goal.id && known.has(id));
}

/** The same goal on the other side, or else the first focused goal there that this side lacks. */
function counterpart<G extends AnyGoal>(goal: G, own: GoalGroups<G>, others: GoalGroups<G>) {
  const isOwn = (id: number) => [...own.focused, ...own.background].some((each) => each.id === id);
  const same = [...others.focused, ...others.background].find(({ id }) => id === goal.id);
  return same ?? others.focused.find(({ id }) => !isOwn(id));
}

interface GoalProps {
  goal: AnyGoal;
  other: AnyGoal;
  side: Side;
  /** Collapses the hypotheses. Set for a goal after the first that the step did not change. */
  isBrief: boolean;
}

function GoalView({ goal, other, side, isBrief }: GoalProps) {
  const theirs = new Map(
    other.hypotheses.flatMap((each) => each.names.map((name) => [name, each] as const)),
  );
  const Mark = side === 'old' ? 'del' : 'ins';
  const hypotheses = goal.hypotheses.map((own) => {
    const known = own.names.map((name) => theirs.get(name)).find(Boolean);
    const names = own.names.map((name, i) => [
      i > 0 && ', ',
      theirs.has(name) ? name : <Mark>{name}</Mark>,
    ]);
    return (
      <pre>
        <b>{names}</b> {marked(typing(own), known ? typing(known) : '', side)}
      </pre>
    );
  });
  return (
    <>
      {isBrief && hypotheses.length > 0 ? (
        <details>
          <summary>Hypotheses</summary>
          {hypotheses}
        </details>
      ) : (
        hypotheses
      )}
      <pre class="conclusion">
        {marked(fitted(goal.conclusion), fitted(other.conclusion), side)}
      </pre>
    </>
  );
}

function typing({ body, type }: Hypothesis<unknown>): string {
  return fitted(`${body === null ? '' : `:= ${body} `}: ${type}`);
}

/** Coq indents a `match` to the column where it starts, which can be far beyond the pane. */
function fitted(whole: string): string {
  const text = cut(whole);
  const indents = [...new Set(text.match(/(?<=\n) */g))].sort();
  if (indents.every(({ length }) => length <= DEEPEST_INDENT)) return text;
  return text.replace(/(?<=\n) */g, (indent) => '  '.repeat(indents.indexOf(indent)));
}

export function cut(text: string): string {
  if (text.length <= LONGEST_TEXT) return text;
  return `${text.slice(0, LONGEST_TEXT)} … and ${plural(text.length - LONGEST_TEXT, 'more character')}`;
}
