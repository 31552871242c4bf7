/** Writes a tree of operators as one line. */

export interface Operation {
  /** A numeral stays a number until it is written, so that folding a long one is cheap. */
  operator: string | bigint;
  operands: Operation[];
}

export interface LayoutOptions {
  /** Postfix: each operator follows its operands. */
  reverse?: boolean;
  /** `f(a, b)` in place of `f a b`. Giving a delimiter implies it. */
  delimited?: boolean;
  open?: string;
  close?: string;
  separator?: string;
}

export function operation(operator: string | bigint, operands: Operation[] = []): Operation {
  return { operator, operands };
}

export function delimitersOf(
  options: LayoutOptions,
): [open: string, separator: string, close: string] {
  const { open, separator, close, reverse } = options;
  if (options.delimited === true || (open ?? separator ?? close) !== undefined) {
    return [open ?? '(', separator ?? ', ', close ?? ')'];
  }
  return reverse ? ['', ' ', ' '] : [' ', ' ', ''];
}

export function layOut(root: Operation, options: LayoutOptions): string {
  const [open, separator, close] = delimitersOf(options);
  let line = '';
  const pending: (Operation | string)[] = [root];
  for (let next; (next = pending.pop()) !== undefined;) {
    if (typeof next === 'string') {
      line += next;
      continue;
    }
    const operator = String(next.operator);
    if (next.operands.length === 0) {
      line += operator;
      continue;
    }
    line += options.reverse ? open : operator + open;
    pending.push(options.reverse ? close + operator : close);
    for (const operand of next.operands.toReversed()) pending.push(operand, separator);
    pending.pop();
  }
  return line;
}
