/** A dataset as Proverbot9001's scrape: a line of JSON for each sentence, file after file. */
import { Dataset, isRestrictive } from '../dataset/dataset.js';
import { type ExportOptions, noSuchRun, reportLeaks, type Tally } from '../dataset/export.js';
import type { ExportedGoal } from '../dataset/goal-rows.js';
import { itemOf } from '../dataset/item-of.js';
import { goalsAfterEach, type OpenFile, openFiles } from '../dataset/open-file.js';
import { scriptOf } from '../dataset/proof-script.js';
import { moveAt, parentsOf } from '../dataset/proof-tree.js';
import { type Fate, Selection } from '../dataset/split/selection.js';
import type { FileRecords } from '../dataset/stored.js';
import { lastPartOf } from '../text/qualified-name.js';
import { plural } from '../text/wording.js';

/** The quote marks are part of the value. */
const END_OF_FILE = '"(* End of File *)"';

type Proof = FileRecords['proofs'][number];

/** Yields the scrape of the selected runs, as `scrape.py --no-linearize` writes it, a line at a time. */
export async function* proverbotLines(options: ExportOptions = {}): AsyncGenerator<string> {
  const dataset = await Dataset.open(options.dataset);
  const selection = await Selection.open(dataset, options);
  const tally: Tally = { leaks: 0 };
  let found = false;
  for await (const stored of dataset.runs(options)) {
    found = true;
    const run = await selection.ofRun(stored);
    if (!run) continue;
    for await (const file of openFiles(dataset, run, { reads: ['declarations'] })) {
      const fateAt = (start: number) => run.fateAt(file.id.file, start);
      for (const { start, value } of scrapeOf(file, fateAt)) {
        if (fateAt(start) === 'leak') tally.leaks++;
        if (fateAt(start) === 'kept') yield `${JSON.stringify(value)}\n`;
      }
      yield `${JSON.stringify(END_OF_FILE)}\n`;
    }
  }
  if (!found && isRestrictive(options)) throw noSuchRun(dataset);
  reportLeaks(plural(tally.leaks, 'sentence'), tally, selection, options);
}

function* scrapeOf(
  file: OpenFile,
  fateAt: (start: number) => Fate,
): Generator<{ start: number; value: string | object }> {
  const { source, records } = file;
  const goalsAfter = goalsAfterEach(file);
  const histories = new Map(records.proofs.flatMap((proof) => historiesOf(records, proof)));
  const closed = new Map(records.proofs.map((proof) => [proof.closing, proof]));
  const textAt = (index: number) => source.textOf(itemOf(records.sentences, index));
  const lemmas: string[] = [];

  for (const [index, { start }] of records.sentences.entries()) {
    const history = histories.get(index);
    const goals = history && goalsAfter(index - 1);
    if (history) {
      const { focused = [], background = [], shelved = [], given_up = [] } = goals ?? {};
      const context = {
        fg_goals: focused.map(obligationOf),
        bg_goals: background.map(obligationOf),
        shelved_goals: shelved.map(obligationOf),
        given_up_goals: given_up.map(obligationOf),
      };
      yield {
        start,
        value: {
          relevant_lemmas: lemmas,
          prev_tactics: history.map(textAt),
          context,
          tactic: textAt(index),
        },
      };
    } else yield { start, value: textAt(index) };

    const proof = closed.get(index);
    // A held-out statement must not come back in the lemmas of a later proof.
    if (proof && proof.status !== 'aborted' && fateAt(start) !== 'leak')
      lemmas.push(lemmaOf(file, proof));
  }
}

/** For each sentence after a statement, the sentences on the way to the goal that it works on. */
function historiesOf(
  records: FileRecords,
  { statement, steps, closing }: Proof,
): [number, number[]][] {
  const parents = parentsOf(steps.map((position) => moveAt(records, position)));
  const [first = statement] = steps;
  const opening =
    itemOf(records.sentences, first).kind === 'VernacProof' ? [statement, first] : [statement];
  const histories: number[][] = [];
  for (const [i, parent] of parents.entries()) {
    if (parent === null) histories.push(i === 0 ? [statement] : opening);
    else histories.push([...itemOf(histories, parent), itemOf(steps, parent)]);
  }
  const ofSteps = steps.map((position, i): [number, number[]] => [position, itemOf(histories, i)]);
  return closing === null ? ofSteps : [...ofSteps, [closing, [statement, ...steps]]];
}

function obligationOf({ hypotheses, conclusion }: ExportedGoal): object {
  return {
    hypotheses: hypotheses.map(({ names, type }) => `${names.join(',')} : ${type}`).reverse(),
    goal: conclusion,
  };
}

/** As `name : statement`, on one line. */
function lemmaOf({ source, records, declarations }: OpenFile, proof: Proof): string {
  const { name, statement } = proof;
  const type = declarations?.declarations.find((each) => each.name === name && each.type)?.type;
  const [goal] = itemOf(records.sentences, statement).goals?.focused ?? [];
  const stated =
    goal === undefined
      ? source.textOf(scriptOf(records, proof).statement)
      : itemOf(records.goalTable.goals, goal).conclusion;
  return `${lastPartOf(name)} : ${type ?? stated}`.replace(/\s+/g, ' ');
}
