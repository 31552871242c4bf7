/** Prints values as opam text. A parsed value is unchanged by printing and parsing it again. */
import type { Value } from './parser.js';

const WIDTH = 80;
const ESCAPES: Record<string, string> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\t': '\\t' };

/** On one line. */
export function printValue(value: Value): string {
  const all = (values: Value[]) => values.map(printValue).join(' ');
  switch (value.type) {
    case 'bool':
    case 'int':
      return String(value.value);
    case 'string':
      return printString(value.value);
    case 'variable':
      return value.name;
    case 'list':
      return `[${all(value.items)}]`;
    case 'group':
      return `(${all(value.items)})`;
    case 'filtered':
      return `${printValue(value.value)} {${all(value.options)}}`;
    case 'bound':
      return `${value.relation} ${printValue(value.version)}`;
    case 'comparison':
      return `${printValue(value.left)} ${value.relation} ${printValue(value.right)}`;
    case 'update':
      return `${printValue(value.left)} ${value.operator} ${printValue(value.right)}`;
    case 'and':
    case 'or':
      return `${printValue(value.left)} ${value.type === 'and' ? '&' : '|'} ${printValue(value.right)}`;
    case 'not':
    case 'defined':
      // Without the space, `!` and `=` would be one symbol.
      return `${value.type === 'not' ? '!' : '?'}${printValue(value.operand).replace(/^=/, ' =')}`;
  }
}

/** Pretty-prints a value. A long list, or a list of lists, gets one line for each item. */
export function layOut(value: Value, indent = ''): string {
  if (value.type === 'string' && value.value.includes('\n')) return printLines(value.value);
  if (value.type === 'filtered')
    return `${layOut(value.value, indent)} {${value.options.map(printValue).join(' ')}}`;
  const flat = printValue(value);
  if (value.type !== 'list') return flat;
  const isTable = value.items.length > 1 && value.items.every(({ type }) => type === 'list');
  if (flat.length <= WIDTH && !isTable) return flat;
  const lines = value.items.map((item) => `${indent}  ${layOut(item, `${indent}  `)}\n`);
  return `[\n${lines.join('')}${indent}]`;
}

export function printString(text: string): string {
  return `"${text.replace(/["\\]|[^ -\uffff]/g, escape)}"`;
}

function printLines(text: string): string {
  return `"""${text.replace(/^"|"(?="|$)|\\|[^\n -\uffff]/g, escape)}"""`;
}

function escape(character: string): string {
  return ESCAPES[character] ?? `\\${String(character.charCodeAt(0)).padStart(3, '0')}`;
}
