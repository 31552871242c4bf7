/** Variables, filters and `%{...}%` in strings. */
import type { Value } from './parser.js';
import { versionsRelate } from './version.js';

/** Booleans are the strings `true` and `false`, as opam converts freely between the two. */
export type Variables = (name: string) => string | undefined;

/** What holds for every package that coqtainer builds: Debian, and no tests or documentation. */
const FIXED: Record<string, string> = {
  os: 'linux',
  // The engine's architecture would be better, but planning happens before it is contacted.
  arch: process.arch === 'x64' ? 'x86_64' : process.arch,
  'os-family': 'debian',
  'os-distribution': 'debian',
  'opam-version': '2.3.0',
  'ocaml:native': 'true',
  'ocaml:native-dynlink': 'true',
  make: 'make',
  build: 'true',
  post: 'false',
  dev: 'false',
  pinned: 'false',
  'with-test': 'false',
  'with-doc': 'false',
  'with-dev-setup': 'false',
};

export function variablesOf(
  own: { name: string; version: string },
  more: Record<string, string> = {},
): Variables {
  const values = new Map(
    Object.entries({ ...FIXED, name: own.name, version: own.version, ...more }),
  );
  return (name) => {
    const [scope, variable = ''] = name.split(':');
    return values.get(scope === '_' || (scope === own.name && variable) ? variable : name);
  };
}

/** Undefined propagates, except through `false & x` and `true | x`. */
export function evaluate(value: Value, variables: Variables): string | undefined {
  const truthOf = (operand: Value) => asBoolean(evaluate(operand, variables));
  switch (value.type) {
    case 'bool':
    case 'int':
      return String(value.value);
    case 'string':
      return interpolate(value.value, variables);
    case 'variable':
      return variables(value.name);
    case 'group':
    case 'list':
      return value.items[0] && evaluate(value.items[0], variables);
    case 'defined':
      return String(evaluate(value.operand, variables) !== undefined);
    case 'not': {
      const truth = truthOf(value.operand);
      return truth === undefined ? undefined : String(!truth);
    }
    case 'and':
    case 'or': {
      const decisive = value.type === 'or';
      const sides = [truthOf(value.left), truthOf(value.right)];
      if (sides.includes(decisive)) return String(decisive);
      return sides.includes(undefined) ? undefined : String(!decisive);
    }
    case 'comparison': {
      const [left, right] = [evaluate(value.left, variables), evaluate(value.right, variables)];
      if (left === undefined || right === undefined) return undefined;
      return String(versionsRelate(left, value.relation, right));
    }
    default:
      return undefined;
  }
}

/** The values whose filters hold, without the filters. */
export function selected(values: Value[], variables: Variables): Value[] {
  return values.flatMap((value) => {
    if (value.type !== 'filtered') return [value];
    const holds = value.options.every((filter) => evaluate(filter, variables) === 'true');
    return holds ? [value.value] : [];
  });
}

function interpolate(text: string, variables: Variables): string {
  const pattern = /%%|%\{([^}?]*)(?:\?([^}:]*):([^}]*))?\}%/g;
  return text.replace(pattern, (_, name?: string, yes?: string, no?: string) => {
    if (name === undefined) return '%';
    const value = variables(name);
    if (yes === undefined) return value ?? '';
    return value === 'true' ? yes : (no ?? '');
  });
}

function asBoolean(value: string | undefined): boolean | undefined {
  return value === 'true' || value === 'false' ? value === 'true' : undefined;
}
