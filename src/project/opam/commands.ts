/** The fields that say what to run: `build`, `install` and `build-env`. */
import { evaluate, selected, type Variables } from './evaluate.js';
import { itemsOf, type Value } from './parser.js';

export function readCommands(field: Value | undefined, variables: Variables): string[][] {
  const isList = (value: Value) =>
    (value.type === 'filtered' ? value.value : value).type === 'list';
  // A lone command may omit the outer brackets.
  const commands = !field || itemsOf(field).some(isList) ? itemsOf(field) : [field];
  return selected(commands, variables)
    .map((command) => selected(itemsOf(command), variables))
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
