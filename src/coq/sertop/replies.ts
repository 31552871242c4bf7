/** Reads sertop's replies, from 8.9 to 8.20. */
import { z } from 'zod';

import type { Span } from '../../model/records.js';
import { each, type Recursive, unwind } from '../../term/recursion.js';
import { constructorOf, fieldOf, itemAt, itemsOf, printSexp, type Sexp } from '../../term/sexp.js';
import type { Reply } from '../connection.js';
import { type Pp, printPp } from '../pp.js';
import { CoqError, type Syntax } from '../prover.js';

/** Constructors that wrap the one that gives a sentence's kind, in 8.9, 8.10, and from 8.18. */
const WRAPPERS = /^Vernac(Expr|Time|Redirect|Timeout|Fail|Synterp|SynPure)$/;

export function readNumber(atom: Sexp | undefined): number {
  // Checked without zod for speed: each node of a syntax tree has two numbers.
  if (typeof atom === 'string' && /^-?\d+$/.test(atom)) return Number(atom);
  throw new TypeError(`sertop sent ${printSexp(atom ?? [])} in the place of a number.`);
}

/** sertop counts from the start of the text that it was given, which is at `offset` in the file. */
export function readSpan(location: Sexp | undefined, offset: number): Span {
  return {
    start: offset + readNumber(fieldOf(location, 'bp')),
    end: offset + readNumber(fieldOf(location, 'ep')),
  };
}

export function optionalSpan(option: Sexp | undefined, offset: number): Span | undefined {
  const location = itemAt(option, 0);
  // A location in another file, as in a library's tactic, is of no use here.
  return fieldOf(location, 'fname') === 'ToplevelInput' ? readSpan(location, offset) : undefined;
}

export function readText(pp: Sexp | undefined): string {
  return printPp(unwind(readPp(pp)));
}

function* readPp(pp: Sexp | undefined): Recursive<Pp> {
  const [, first, second] = itemsOf(pp);
  switch (constructorOf(pp)) {
    case 'Pp_string':
      return z.string().parse(first);
    case 'Pp_glue':
      return yield* each(itemsOf(first), readPp);
    case 'Pp_tag':
      return yield readPp(second);
    case 'Pp_box': {
      const isVertical = constructorOf(first) === 'Pp_vbox';
      const indent = readNumber(itemAt(first, 1) ?? '0');
      return { type: 'box', isVertical, indent, content: yield readPp(second) };
    }
    case 'Pp_print_break':
      return { type: 'break', spaces: readNumber(first), indent: readNumber(second) };
    case 'Pp_force_newline':
      return { type: 'newline' };
    default:
      return '';
  }
}

/** The payload of the first object in the first answer, which is an `ObjList`. */
export function firstObject({ answers }: Reply<Sexp>): Sexp | undefined {
  return itemAt(answers[0], 1, 0, 1);
}

export function findError(
  { answers, messages }: Reply<Sexp>,
  offset: number,
): CoqError | undefined {
  const answer = answers.find((each) => constructorOf(each) === 'CoqExn');
  if (!answer) return undefined;
  const [, first, , , exception] = itemsOf(answer);
  if (exception !== undefined) {
    // 8.9 sends the OCaml exception. Coq's wording of it comes only as a message, if at all.
    const reported = messages.findLast(({ level }) => level === 'error')?.text;
    return new CoqError((reported ?? printSexp(exception)).trim(), optionalSpan(first, offset));
  }
  const pp = fieldOf(first, 'pp');
  const message = pp ? readText(pp) : z.string().parse(fieldOf(first, 'str'));
  return new CoqError(message.trim(), optionalSpan(fieldOf(first, 'loc'), offset));
}

/** The sentence in `(ObjList ((CoqAst ...)))`. Its `kind` is this Coq version's own name for it. */
export function findSyntax(
  reply: Reply<Sexp>,
  offset: number,
  keepAst: boolean,
): (Span & Syntax) | undefined {
  const ast = firstObject(reply);
  const kind = kindOf(ast);
  if (!ast || !kind) return undefined;

  const placedInFile = (list: Sexp[]): Sexp[] => {
    if (itemAt(list, 1, 0) !== 'line_nb') return list;
    const { start, end } = readSpan(list, offset);
    return [
      ['bp', String(start)],
      ['ep', String(end)],
    ];
  };
  const span = readSpan(itemAt(fieldOf(ast, 'loc') ?? itemAt(ast, 0), 0), offset);
  return { ...span, kind, ast: keepAst ? printSexp(ast, placedInFile) : null };
}

function kindOf(node: Sexp | undefined): string | undefined {
  const name = constructorOf(node);
  if (node === undefined || (name !== undefined && !WRAPPERS.test(name))) return name;
  return kindOf(fieldOf(node, 'v') ?? fieldOf(node, 'expr') ?? itemsOf(node).at(-1));
}
