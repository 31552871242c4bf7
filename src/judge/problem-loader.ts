/** Runs standalone problems in one session, each from where it parts from the one before. */
import { keyOf } from '../repair/tokens.js';
import type { CallOptions } from '../session/results.js';
import type { Session } from '../session/session.js';
import type { Target } from './original.js';
import { placeIn, Refusal } from './verdict.js';

/** A sentence of a problem that has run. */
interface Step {
  text: string;
  /** Where in the problem's text it ends. */
  end: number;
  state: number;
  proofs: string[];
}

export class ProblemLoader {
  private problem = '';
  private steps: Step[] = [];
  private target: Target | undefined;

  constructor(private readonly session: Session) {}

  /** Throws a refusal if the problem does not run, or has nothing to prove. */
  async load(problem: string, signal?: AbortSignal): Promise<Target> {
    if (this.target && problem === this.problem) return this.target;
    const isShared = ({ end }: Step) =>
      problem.startsWith(this.problem.slice(0, end)) && /\s/.test(problem.charAt(end));
    const firstOwn = this.steps.findIndex((step) => !isShared(step));
    if (firstOwn >= 0) this.steps.length = firstOwn;
    [this.problem, this.target] = [problem, undefined];
    await this.session.resetTo(this.steps.at(-1)?.state ?? 0);
    await this.runRest({ signal });

    const [target, kept] = targetIn(this.steps);
    this.steps.length = kept;
    return (this.target = target);
  }

  private async runRest(options: CallOptions): Promise<void> {
    const { session, problem, steps } = this;
    for (let rest = problem.slice(steps.at(-1)?.end ?? 0); ;) {
      const parsed = await session.parse(rest, options);
      if (parsed.ok && !parsed.sentence) return;
      const result = parsed.ok
        ? await session.execute(rest.slice(0, rest.length - parsed.rest.length), options)
        : parsed;
      if (!result.ok) {
        const { line, message } = placeIn(problem, rest, result.error);
        throw new Refusal(`The problem itself fails at line ${line}: ${message}`);
      }
      rest = parsed.ok ? parsed.rest : '';
      const { state, proofs, sentences } = result;
      const text = sentences.at(-1)?.text ?? '';
      steps.push({ text, end: problem.length - rest.length, state, proofs });
    }
  }
}

/** The last statement, and how many steps lead to where a script starts. */
function targetIn(steps: Step[]): [Target, number] {
  const position = steps.findLastIndex(
    ({ proofs }, i) => proofs.length > 0 && !steps[i - 1]?.proofs.length,
  );
  const statement = steps[position];
  if (!statement)
    throw new Refusal('The problem has no statement. It must end in `Admitted.` or in a proof.');
  // A script continues a proof that the problem has begun and left open.
  const last = steps.at(-1) ?? statement;
  const isBegun = steps.slice(position + 1).some(({ text }) => keyOf(text) !== 'Proof .');
  const start = last.proofs.length === 1 && isBegun ? last : statement;
  const target = {
    name: statement.proofs.at(-1) ?? '',
    statement: statement.text,
    opened: start.state,
    finished: undefined,
    isInFile: false,
  };
  return [target, steps.indexOf(start) + 1];
}
