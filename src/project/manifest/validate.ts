/** Validates a whole manifest when it is read, so that a mistake is reported with its line. */
import { CoqtainerError } from '../../model/errors.js';
import type { OpamDocument } from '../opam/document.js';
import { type FieldJson, itemToJson, keyOf, valueToJson } from '../opam/json.js';
import { type Item, itemsOf, type Value } from '../opam/parser.js';
import { describeCondition, type Override, OVERRIDES, readOverride } from './overrides.js';
import { settingsSchema } from './settings.js';

/** These fields cannot be overridden: they identify the source and its place in the benchmark. */
const FIXED = [
  OVERRIDES,
  'url',
  'x-checksum',
  'x-copy',
  'x-split',
  'x-split-proofs',
  'x-split-by',
  'x-proverbot',
];

export function validatedOverrides(file: string, document: OpamDocument): Override[] {
  const refuse = (place: Item | Value, problem: string) =>
    new CoqtainerError('bad-opam-file', `${file}, line ${document.lineOf(place)}: ${problem}.`, {
      hint: 'Fix that line; docs/benchmarks.md lists the fields.',
    });
  const seen = new Set<string>();
  const check = (place: Item | Value, field: string, json: FieldJson, label = field) => {
    if (seen.has(label)) throw refuse(place, `${label} is given twice`);
    seen.add(label);
    const issue = settingsSchema.safeParse({ [field]: json }).error?.issues[0];
    if (!issue) return;
    const names = issue.path.filter((each) => typeof each === 'string' && each !== 'section');
    throw refuse(place, `${names.join(' ')}: ${issue.message}`);
  };

  for (const item of document.items) check(item, keyOf(item), itemToJson(item));
  const list = document.items.find(({ name }) => name === OVERRIDES);
  return itemsOf(list?.type === 'field' ? list.value : undefined).map((item) => {
    const override = readOverride(item);
    if (!override) {
      const form = '["FIELD" VALUE] {commit = "ID" & coq = "VERSION" & ocaml = "VERSION"}';
      throw refuse(item, `an override has the form ${form}, with one or more of the conditions`);
    }
    const { field, value, when } = override;
    if (FIXED.includes(field)) throw refuse(item, `${field} cannot be overridden`);
    check(item, field, valueToJson(value), `${field} for ${describeCondition(when)}`);
    return override;
  });
}
