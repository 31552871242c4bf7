/** The `depends` field, with its filters applied and its version bounds kept. */
import { CoqtainerError } from '../../model/errors.js';
import { evaluate, type Variables } from './evaluate.js';
import { itemsOf, type Relation, type Value } from './parser.js';
import { versionsRelate } from './version.js';

export type Bounds =
  | { type: 'bound'; relation: Relation; version: string }
  | { type: 'and' | 'or'; left: Bounds; right: Bounds }
  | { type: 'not'; operand: Bounds };

export interface Dependency {
  type: 'package';
  name: string;
  bounds: Bounds | undefined;
}

export type Formula = Dependency | { type: 'and' | 'or'; parts: Formula[] };

export const NAME_AND_VERSION = /^(\w[\w+-]*)(?:\.(\w[\w+.~-]*))?$/;

export function readDepends(field: Value | undefined, variables: Variables): Formula {
  return { type: 'and', parts: itemsOf(field).flatMap((item) => formulas(item, variables)) };
}

/** Reads `NAME` or `NAME.VERSION`, as `opam install` takes them. */
export function parseDependency(request: string): Dependency {
  const [, name, version] = NAME_AND_VERSION.exec(request.trim()) ?? [];
  if (name === undefined) {
    throw new CoqtainerError('usage', `"${request}" is not an opam package.`, {
      hint: 'Give NAME or NAME.VERSION, such as coq-stdpp.1.11.0.',
    });
  }
  const bounds =
    version === undefined ? undefined : ({ type: 'bound', relation: '=', version } as const);
  return { type: 'package', name, bounds };
}

/** Packages were renamed from `coq-` to `rocq-`. Our tables use the older names. */
export function withCoqPrefix(opamName: string): string {
  return opamName.replace(/^rocq-/, 'coq-');
}

/** Every package that the formula mentions, on whichever side of a `|`. */
export function mentionedIn(formula: Formula): Dependency[] {
  return formula.type === 'package' ? [formula] : formula.parts.flatMap(mentionedIn);
}

/**
 * Simplifies a formula with what `truthOf` knows of each package, and returns what is left.
 * `truthOf` may also answer with a package to take that one's place.
 */
export function decide(
  formula: Formula,
  truthOf: (dependency: Dependency) => Dependency | boolean | undefined,
): Formula | boolean {
  if (formula.type === 'package') return truthOf(formula) ?? formula;
  const decisive = formula.type === 'or';
  const decided = formula.parts.map((part) => decide(part, truthOf));
  if (decided.includes(decisive)) return decisive;
  const parts = decided.filter((part) => typeof part !== 'boolean');
  return parts.length > 1 ? { type: formula.type, parts } : (parts[0] ?? !decisive);
}

export function allows(bounds: Bounds | undefined, version: string): boolean {
  switch (bounds?.type) {
    case undefined:
      return true;
    case 'bound':
      return versionsRelate(version, bounds.relation, bounds.version);
    case 'not':
      return !allows(bounds.operand, version);
    case 'and':
      return allows(bounds.left, version) && allows(bounds.right, version);
    case 'or':
      return allows(bounds.left, version) || allows(bounds.right, version);
  }
}

export function describeDependency({ name, bounds }: Dependency): string {
  return bounds ? `${name} ${printBounds(bounds, String)}` : name;
}

export function printBounds(bounds: Bounds, printVersion: (version: string) => string): string {
  const inner = (part: Bounds) => {
    const text = printBounds(part, printVersion);
    return part.type === 'bound' || part.type === bounds.type ? text : `(${text})`;
  };
  if (bounds.type === 'bound') return `${bounds.relation} ${printVersion(bounds.version)}`;
  if (bounds.type === 'not') return `!(${printBounds(bounds.operand, printVersion)})`;
  return `${inner(bounds.left)} ${bounds.type === 'and' ? '&' : '|'} ${inner(bounds.right)}`;
}

/** Empty where a filter drops the dependency. */
function formulas(value: Value, variables: Variables): Formula[] {
  switch (value.type) {
    case 'string':
      return [{ type: 'package', name: value.value, bounds: undefined }];
    case 'filtered': {
      const condition = reduce({ type: 'group', items: value.options }, variables);
      if (condition === false || value.value.type !== 'string') return [];
      const bounds = condition === true ? undefined : condition;
      return [{ type: 'package', name: value.value.value, bounds }];
    }
    case 'and':
    case 'or':
    case 'group':
    case 'list': {
      const operands = 'items' in value ? value.items : [value.left, value.right];
      const parts = operands.flatMap((operand) => formulas(operand, variables));
      return parts.length < 2 ? parts : [{ type: value.type === 'or' ? 'or' : 'and', parts }];
    }
    default:
      return [];
  }
}

/** Braces mix filters, which are evaluated here, with version bounds, which are kept. */
function reduce(value: Value, variables: Variables): Bounds | boolean {
  switch (value.type) {
    case 'bound': {
      const version = evaluate(value.version, variables);
      return version === undefined || { type: 'bound', relation: value.relation, version };
    }
    case 'group':
      return value.items
        .map((item) => reduce(item, variables))
        .reduce((left, right) => combine('and', left, right), true);
    case 'and':
    case 'or':
      return combine(value.type, reduce(value.left, variables), reduce(value.right, variables));
    case 'not': {
      const operand = reduce(value.operand, variables);
      return typeof operand === 'boolean' ? !operand : { type: 'not', operand };
    }
    default:
      return evaluate(value, variables) === 'true';
  }
}

function combine(
  type: 'and' | 'or',
  left: Bounds | boolean,
  right: Bounds | boolean,
): Bounds | boolean {
  const decisive = type === 'or';
  if (left === decisive || right === decisive) return decisive;
  if (typeof left === 'boolean') return right;
  if (typeof right === 'boolean') return left;
  return { type, left, right };
}
