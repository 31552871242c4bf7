/** Goals and open proofs from sertop's own queries, for an image without the probe. */
import { allGoals, mapGoals } from '../../model/goal-groups.js';
import type { Goal, GoalGroups, Goals } from '../../model/records.js';
import { fieldOf, itemAt, itemsOf, printSexp, quoteBytes, type Sexp } from '../../term/sexp.js';
import { lastPartOf } from '../../text/qualified-name.js';
import type { Reply } from '../connection.js';
import type { ProtocolView } from '../fallback-inspector.js';
import { CoqError, type Query, type StateId } from '../prover.js';
import { type RawGoal, readGoals } from './goal-replies.js';
import { InductiveNames, readKernelName } from './names.js';
import { firstObject, readText } from './replies.js';
import { readTerm } from './terms.js';

export class SertopView implements ProtocolView {
  private readonly names = new InductiveNames();
  /** A cache of the last state's printed expressions, most of which the next state has too. */
  private printed = new Map<string, string>();

  constructor(
    private readonly ask: (command: string) => Promise<Reply<Sexp>>,
    private readonly query: Query,
    private readonly series: number,
  ) {}

  async openProofs(state: StateId): Promise<string[]> {
    const shown = await this.query(state, 'Show Conjectures.').catch((error: unknown) => {
      // Outside a proof, some versions refuse the command.
      if (error instanceof CoqError) return [];
      throw error;
    });
    return shown.findLast(({ level }) => level === 'notice')?.text.match(/\S+/g) ?? [];
  }

  /**
   * sertop prints only the focused goals, and as a single text. So each hypothesis and conclusion
   * is sent back to be printed separately.
   */
  async goals(state: StateId, detail: 'terms' | 'text'): Promise<Goals | null> {
    const [expressions, terms] = await Promise.all([
      this.rawGoals(state, 'EGoals'),
      detail === 'terms' ? this.rawGoals(state, 'Goals') : null,
    ]);
    if (!expressions) return null;
    const print = await this.printAll(state, allGoals(expressions).flatMap(partsOf));
    const goals = mapGoals(expressions, ({ id, hypotheses, conclusion }) => ({
      id,
      hypotheses: hypotheses.map(({ names, type, body }) => ({
        names,
        type: print(asType(type)),
        body: body ? print(body) : null,
      })),
      conclusion: print(asType(conclusion)),
    }));
    return terms ? this.withTerms(state, goals, allGoals(terms)) : goals;
  }

  private async rawGoals(state: StateId, query: string): Promise<GoalGroups<RawGoal> | null> {
    const record = firstObject(await this.ask(`(Query ((sid ${state})) ${query})`));
    return record ? readGoals(record) : null;
  }

  private async printAll(
    state: StateId,
    expressions: Sexp[],
  ): Promise<(expression: Sexp) => string> {
    const format = '((pp_format PpCoq))';
    const settings = this.series >= 810 ? `((sid ${state}) (pp ${format}))` : format;
    const written = new Map(expressions.map((each) => [each, printSexp(each)]));
    const print = async (text: string) =>
      this.printed.get(text) ??
      readText(firstObject(await this.ask(`(Print ${settings} (CoqExpr ${text}))`)));
    const printed = new Map(
      await Promise.all(
        [...new Set(written.values())].map(async (text) => [text, await print(text)] as const),
      ),
    );
    this.printed = printed;
    return (expression) => printed.get(written.get(expression) ?? '') ?? '';
  }

  private async withTerms(state: StateId, goals: Goals, raw: RawGoal[]): Promise<Goals> {
    const byId = new Map(raw.map((goal) => [goal.id, goal]));
    const read = (sexp: Sexp | undefined) => (sexp ? readTerm(sexp, this.names) : null);
    const addTerms = (goal: Goal): Goal => {
      const { hypotheses = [], conclusion } = byId.get(goal.id) ?? {};
      return {
        ...goal,
        hypotheses: goal.hypotheses.map((each, i) => ({
          ...each,
          term: read(hypotheses[i]?.type),
          body_term: read(hypotheses[i]?.body),
        })),
        term: read(conclusion),
      };
    };
    const firstTry = mapGoals(goals, addTerms);
    if (this.names.missed.size === 0) return firstTry;
    await Promise.all([...this.names.missed].map((block) => this.lookUp(state, block)));
    return mapGoals(goals, addTerms);
  }

  /** While a section is open its name is part of the full one, so shorter names are tried too. */
  private async lookUp(state: StateId, block: string): Promise<void> {
    for (const name of [block, lastPartOf(block)]) {
      const { answers } = await this.ask(
        `(Query ((sid ${state})) (Definition ${quoteBytes(Buffer.from(name))}))`,
      );
      const found = itemAt(answers[0], 1, 0);
      if (itemAt(found, 0) !== 'CoqMInd' || readKernelName(itemAt(found, 1)) !== block) continue;
      this.names.learn(block, itemAt(found, 2));
      return;
    }
    this.names.learn(block, undefined);
  }
}

function partsOf({ hypotheses, conclusion }: RawGoal): Sexp[] {
  return [
    asType(conclusion),
    ...hypotheses.flatMap(({ type, body }) => (body ? [asType(type), body] : [asType(type)])),
  ];
}

/** Removes the `%type` that sertop adds to a type such as `nat * nat` when printing it. */
function asType(expression: Sexp): Sexp {
  const node = itemsOf(fieldOf(expression, 'v'));
  return (node[0] === 'CDelimiters' && node.at(-2) === 'type' && node.at(-1)) || expression;
}
