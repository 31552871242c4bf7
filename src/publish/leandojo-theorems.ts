/** A file's finished proofs as LeanDojo's theorems. */
import { groupBy } from '../collections/group.js';
import { isFinished } from '../dataset/fields.js';
import { itemOf } from '../dataset/item-of.js';
import type { OpenFile } from '../dataset/open-file.js';
import { scriptOf } from '../dataset/proof-script.js';
import { roleOf } from '../dataset/proof-tree.js';
import type { Row } from '../dataset/tables/registry.js';
import { stepsTable } from '../dataset/tables/steps.js';
import { type Corpus, positionOf } from './leandojo-corpus.js';

/** `start` is each one's offset in the file. */
export function* theoremsOf(
  file: OpenFile,
  corpus: Corpus,
  url: string,
): Generator<{ start: number; theorem: object }> {
  const { id, source, records } = file;
  const stepAt = groupBy(stepsTable.rowsOfFile(file), ({ sentence }) => sentence);
  for (const proof of records.proofs.filter(({ status }) => isFinished(status))) {
    const { start, end } = scriptOf(records, proof).whole;
    const steps = proof.steps
      .filter((position) => roleOf(itemOf(records.sentences, position)) === 'tactic')
      .flatMap((position) => stepAt.get(position) ?? [])
      .filter(({ before, after }) => after && before?.focused.length);
    const theorem = {
      url,
      commit: id.commit,
      file_path: corpus.prefix + id.file,
      full_name: proof.name,
      start: positionOf(source, start),
      end: positionOf(source, end),
      traced_tactics: steps.map((step) => ({
        tactic: step.tactic,
        annotated_tactic: annotate(step, file, corpus),
        state_before: stateOf(step.before),
        state_after: stateOf(step.after),
      })),
    };
    yield { start, theorem };
  }
}

function annotate(
  { start, end, mentions }: Row<'steps'>,
  { source }: OpenFile,
  corpus: Corpus,
): [string, object[]] {
  const premises: object[] = [];
  let [text, done] = ['', start];
  for (const mention of mentions ?? []) {
    const place = corpus.placeOf(mention.name);
    if (!place) continue;
    text += `${source.textOf({ start: done, end: mention.start })}<a>${mention.written}</a>`;
    done = mention.end;
    premises.push({ full_name: mention.name, ...place });
  }
  return [text + source.textOf({ start: done, end }), premises];
}

function stateOf(goals: Row<'steps'>['before']): string {
  const texts = (goals?.focused ?? []).map(({ hypotheses, conclusion }) => {
    const lines = hypotheses.map(
      ({ names, type, body }) =>
        `${names.join(' ')} : ${type}${body === null ? '' : ` := ${body}`}`,
    );
    return [...lines, `⊢ ${conclusion}`].join('\n');
  });
  return texts.join('\n\n') || 'no goals';
}
