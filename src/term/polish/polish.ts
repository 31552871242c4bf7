import type { Term } from '../../model/term.js';
import { each, type Recursive, unwind } from '../recursion.js';
import type { Sexp } from '../sexp.js';
import { exact } from './exact.js';
import { escapeField } from './exact-words.js';
import { layOut, type LayoutOptions, type Operation, operation } from './layout.js';
import { quoted, readable } from './readable.js';

export interface PolishOptions extends LayoutOptions {
  /** Leave nothing out, so that `parseExactPolish` gives the same term back. */
  exact?: boolean;
}

/** A kernel term in Polish notation, on one line. docs/terms.md has the forms. */
export function polish(term: Term, options: PolishOptions = {}): string {
  return layOut(options.exact ? exact(term) : readable(term), options);
}

/** Any S-expression, read as lists that each start with their operator. */
export function polishSexp(sexp: Sexp, options: PolishOptions = {}): string {
  const spell = (atom: string) => {
    if (options.exact)
      return atom === '' ? '""' : escapeField(atom, /[\s\0-\x1f%"(),@]|\/(?=\d+$)/g);
    return /^\S+$/.test(atom) ? atom : quoted(atom);
  };
  function* read(item: Sexp): Recursive<Operation> {
    if (typeof item === 'string') return operation(spell(item));
    const [head, ...rest] = item;
    if (head === undefined && !options.exact) return operation('()');
    const [operator, operands] = typeof head === 'string' ? [spell(head), rest] : ['@', item];
    const arity = options.exact ? `/${operands.length}` : '';
    return operation(operator + arity, yield* each(operands, read));
  }
  return layOut(unwind(read(sexp)), options);
}
