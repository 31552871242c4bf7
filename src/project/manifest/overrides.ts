/** `x-overrides: [ ["build" VALUE] {commit = "1a2b" & coq = "8.16"} ]` */
import type { Value } from '../opam/parser.js';
import { VERSION } from '../opam/version.js';

export const OVERRIDES = 'x-overrides';

/** The commit and versions that a project is built with, or an override's condition on them. */
export interface OverrideContext {
  /** In a condition, a prefix of the id is enough. */
  commit?: string;
  /** In a condition, `8.16` stands for every 8.16.x. */
  coq?: string;
  ocaml?: string;
}

export interface Override {
  field: string;
  value: Value;
  when: OverrideContext;
}

/** By specificity: each key outweighs all the later ones together. */
const KEYS = ['commit', 'ocaml', 'coq'] as const;

/** Undefined if `item` is not a well-formed override. */
export function readOverride(item: Value): Override | undefined {
  if (item.type !== 'filtered' || item.value.type !== 'list') return undefined;
  const [field, value, ...extra] = item.value.items;
  const tests = item.options.flatMap(conjuncts).map(readTest);
  const when: OverrideContext = Object.fromEntries(tests.filter((test) => test !== undefined));
  const isValidCondition = tests.length > 0 && Object.keys(when).length === tests.length;
  if (field?.type !== 'string' || !value || extra.length > 0 || !isValidCondition) return undefined;
  return { field: field.value, value, when };
}

export function writeOverride({ field, value, when }: Override): Value {
  const tests = conditionsOf(when).map(([name, wanted]): Value => ({
    type: 'comparison',
    relation: '=',
    left: { type: 'variable', name },
    right: { type: 'string', value: wanted },
  }));
  return {
    type: 'filtered',
    value: { type: 'list', items: [{ type: 'string', value: field }, value] },
    options: [tests.reduce((left, right) => ({ type: 'and', left, right }))],
  };
}

/** The overrides that apply in `context`, the most specific last. */
export function overridesAt(overrides: Override[], context: OverrideContext): Override[] {
  const holds = ([key, wanted]: [keyof OverrideContext, string]) =>
    key === 'commit' ? context.commit?.startsWith(wanted) : isRelease(context[key], wanted);
  return overrides
    .filter(({ when }) => conditionsOf(when).every(holds))
    .sort((a, b) => specificity(a.when) - specificity(b.when) || length(a.when) - length(b.when));
}

/** Whether `version` is `wanted`, or a release in that series. */
export function isRelease(version: string | undefined, wanted: string): boolean {
  return version === wanted || ['.', '+'].some((mark) => version?.startsWith(wanted + mark));
}

export function conditionsOf(when: OverrideContext): [keyof OverrideContext, string][] {
  return (['commit', 'coq', 'ocaml'] as const).flatMap((key): [keyof OverrideContext, string][] =>
    when[key] === undefined ? [] : [[key, when[key]]],
  );
}

export function describeCondition(when: OverrideContext): string {
  const tests = conditionsOf(when).map(([key, wanted]) => `${key} = "${wanted}"`);
  return tests.join(' & ');
}

function specificity(when: OverrideContext): number {
  return KEYS.reduce((sum, key) => 2 * sum + Number(when[key] !== undefined), 0);
}

function length(when: OverrideContext): number {
  return describeCondition(when).length;
}

function conjuncts(value: Value): Value[] {
  if (value.type === 'and') return [value.left, value.right].flatMap(conjuncts);
  return value.type === 'group' ? value.items.flatMap(conjuncts) : [value];
}

function readTest(test: Value): [string, string] | undefined {
  if (test.type !== 'comparison' || test.relation !== '=') return undefined;
  const { left, right } = test;
  if (left.type !== 'variable' || right.type !== 'string') return undefined;
  const wanted = right.value.trim();
  const form = left.name === 'commit' ? /^[0-9a-f]{4,64}$/ : VERSION;
  return KEYS.some((key) => key === left.name) && form.test(wanted)
    ? [left.name, wanted]
    : undefined;
}

/** @deprecated Use `OverrideContext`. */
export type Context = OverrideContext;
