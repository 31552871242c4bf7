/** The fields that say what to run: `build`, `install` and `build-env`. */
import { evaluate, selected, type Variables } from './evaluate.js';
import { itemsOf, type Value } from './parser.js';

export function readCommands(field: Value | undefined, variables: Variables): string[][] {
  return commandsIn(field).flatMap((command) => wordsOf(command, variables));
}

export interface Step {
  words: string[];
  isDev: boolean;
}

/**
 * Also has the steps that opam runs only on a source tree, marked `{dev}`, such as generating a
 * makefile. A release ships their results, and we cannot tell which of the two we were given.
 */
export function readStepsForSourceTree(field: Value | undefined, variables: Variables): Step[] {
  const inDev: Variables = (name) => (name === 'dev' ? 'true' : variables(name));
  return commandsIn(field).flatMap((command) => {
    const usual = wordsOf(command, variables);
    const isDev = usual.length === 0;
    return (isDev ? wordsOf(command, inDev) : usual).map((words) => ({ words, isDev }));
  });
}

function commandsIn(field: Value | undefined): Value[] {
  const isList = (value: Value) =>
    (value.type === 'filtered' ? value.value : value).type === 'list';
  // A lone command may omit the outer brackets.
  return !field || itemsOf(field).some(isList) ? itemsOf(field) : [field];
}

/** The command, or nothing if its filter does not hold. */
function wordsOf(command: Value, variables: Variables): string[][] {
  return selected([command], variables)
    .map((each) => selected(itemsOf(each), variables))
    .map((words) => words.map((word) => evaluate(word, variables) ?? ''))
    .filter((words) => words.length > 0);
}

export interface EnvironmentUpdate {
  name: string;
  value: string;
  action: 'set' | 'prepend' | 'append';
}

export function readEnvironment(
  field: Value | undefined,
  variables: Variables,
): EnvironmentUpdate[] {
  return itemsOf(field)
    .flatMap(itemsOf)
    .flatMap((item): EnvironmentUpdate[] => {
      if (item.type !== 'update' && item.type !== 'comparison') return [];
      if (item.left.type !== 'variable' || !/^[a-z_]\w*$/i.test(item.left.name)) return [];
      const value = evaluate(item.right, variables) ?? '';
      if (item.type === 'comparison') return [{ name: item.left.name, value, action: 'set' }];
      const appends = item.operator === '=+' || item.operator === '=:';
      return [{ name: item.left.name, value, action: appends ? 'append' : 'prepend' }];
    });
}
