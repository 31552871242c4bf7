/** Writes answers as text that is short enough for a model's context. */
import type { ExportedGoal } from '../../dataset/goal-rows.js';
import type { Judgement } from '../../judge/attempts.js';
import type { GoalGroups } from '../../model/records.js';
import { oneLine, plural } from '../../text/wording.js';
import type { StateView } from '../explorer.js';

const LINE_LENGTH = 600;
const LIST_LENGTH = 4000;
const MESSAGE_LENGTH = 1200;
const FURTHER_GOALS = 4;

/** As many whole items as fit. `advice` says how to see those from an index on. */
export function formatList(items: string[], advice: (shown: number) => string): string {
  let room = LIST_LENGTH;
  const lines = items
    .map((item) => (room > 0 ? oneLine(item, LINE_LENGTH) : ''))
    .filter(({ length }) => (room -= length + 1) > 0);
  const rest = items.length - lines.length;
  return [...lines, ...(rest > 0 ? [`... and ${rest} more. ${advice(lines.length)}`] : [])].join(
    '\n',
  );
}

export function formatMessage(text: string): string {
  return oneLine(text, MESSAGE_LENGTH);
}

export function formatView(number: number, { goals, finished, proofs }: StateView): string {
  if (finished) {
    const status = proofs.length > 0 ? 'No goals are left' : 'No proof is open';
    return `State ${number}. ${status}. Call check_proof for the verdict.`;
  }
  return `State ${number}. ${goals ? formatGoals(goals) : 'Its goals are too large to print.'}`;
}

export function formatJudgement({ verdict, reason, axioms, goals, script }: Judgement): string {
  return [
    `${verdict}: ${formatMessage(reason)}`,
    ...(axioms?.length ? [`It rests on ${formatMessage(axioms.join(', '))}.`] : []),
    ...(goals ? [formatGoals(goals)] : []),
    ...(verdict === 'proved' && script && script.length < LIST_LENGTH ? [script] : []),
  ].join('\n');
}

/** The first goal in full, and only the conclusions of the next few. */
function formatGoals({ focused, background, shelved, given_up }: GoalGroups<ExportedGoal>): string {
  const others = { 'in the background': background, shelved, 'given up': given_up };
  const counts = Object.entries(others).flatMap(([group, { length }]) =>
    length > 0 ? `${length} ${group}` : [],
  );
  const [first, ...further] = focused;
  return [
    `${[plural(focused.length, 'goal'), ...counts].join(', ')}.`,
    ...(first ? [formatGoal(first)] : []),
    ...further
      .slice(0, FURTHER_GOALS)
      .map(({ conclusion }, i) => `Goal ${i + 2}: ${oneLine(conclusion, LINE_LENGTH)}`),
  ].join('\n');
}

function formatGoal({ hypotheses, conclusion }: ExportedGoal): string {
  const lines = hypotheses.map(
    ({ names, body, type }) => `${names.join(', ')}${body === null ? '' : ` := ${body}`} : ${type}`,
  );
  const context = formatList(lines, () => 'Use search with `Check NAME` to see one.');
  return `${context && `${context}\n`}|- ${formatMessage(conclusion)}`;
}
