/** Reads coqidetop's replies, from 8.9 to 9.2. */
import { z } from 'zod';

import { inDocumentOrder } from '../../model/goal-groups.js';
import type { Goal, Goals, Hypothesis, Span } from '../../model/records.js';
import { decodeByteString } from '../../text/encoding.js';
import { type Pp, printPp } from '../pp.js';
import { CoqError, type StateId } from '../prover.js';

export interface Element {
  name: string;
  attributes: Record<string, string | undefined>;
  children: Element[];
  /** With one character for each byte. */
  text: string;
  /** For a `ppdoc` element, the parsed document, which replaces its children. */
  pp?: Pp;
}

const integerSchema = z
  .string()
  .regex(/^-?\d+$/)
  .transform(Number);

export function childAt(element: Element | undefined, ...path: number[]): Element | undefined {
  return path.reduce((inside, index) => inside?.children[index], element);
}

const childrenOf = (element: Element | undefined) => element?.children ?? [];
const readString = (element: Element | undefined) => decodeByteString(element?.text ?? '');
const readInteger = (element: Element | undefined) => integerSchema.parse(element?.text);

export function readState(element: Element | undefined): StateId {
  return integerSchema.parse(element?.attributes.val);
}

/** A `loc` has `start` and `stop`. Until 8.19 a failure calls them `loc_s` and `loc_e`. */
export function readSpan(element: Element | undefined, offset = 0): Span | undefined {
  const { loc_s, loc_e, start = loc_s, stop = loc_e } = element?.attributes ?? {};
  if (start === undefined) return undefined;
  return { start: offset + integerSchema.parse(start), end: offset + integerSchema.parse(stop) };
}

const ppOf = (element: Element | undefined) => element?.pp ?? '';

export function readText(element: Element | undefined): string {
  return printPp(ppOf(element));
}

/**
 * Converts a `ppdoc` as soon as it closes. Kept as XML elements, a text would take thousands of
 * times its size.
 */
export function readPp(pp: Element): Pp {
  const argument = childAt(pp, 0);
  const [first, second] = childrenOf(argument);
  switch (pp.attributes.val) {
    case 'string':
      return readString(argument);
    case 'glue':
      return childrenOf(argument).map(ppOf);
    case 'tag':
      return ppOf(second);
    case 'box': {
      const indent = childAt(first, 0) ? readInteger(childAt(first, 0)) : 0;
      return {
        type: 'box',
        isVertical: first?.attributes.val === 'vbox',
        indent,
        content: ppOf(second),
      };
    }
    case 'break':
      return { type: 'break', spaces: readInteger(first), indent: readInteger(second) };
    case 'newline':
      return { type: 'newline' };
    default:
      return '';
  }
}

/** `offset` is added to the locations that Coq reports. */
export function findError(value: Element, offset: number): CoqError | undefined {
  if (value.attributes.val === 'good') return undefined;
  const location = value.children.length === 3 ? childAt(value, 1, 0) : value;
  return new CoqError(readText(value.children.at(-1)).trim(), readSpan(location, offset));
}

/** From the answer to `Status`, innermost first. */
export function readOpenProofs(value: Element): string[] {
  return childrenOf(childAt(value, 0, 2)).map(readString);
}

/** From the answer to `Goal`. */
export function readGoals(value: Element): Goals | null {
  const groups = childAt(value, 0, 0);
  if (!groups) return null;
  const goals = (list: Element | undefined) => childrenOf(list).map(readGoal);
  const [focused, stack, shelved, givenUp] = groups.children;
  return {
    focused: goals(focused),
    background: inDocumentOrder(
      childrenOf(stack).map(({ children }) => [goals(children[0]), goals(children[1])]),
    ),
    shelved: goals(shelved),
    given_up: goals(givenUp),
  };
}

function readGoal({ children: [id, hypotheses, conclusion] }: Element): Goal {
  return {
    id: readInteger(id),
    hypotheses: childrenOf(hypotheses).map(readHypothesis),
    conclusion: readText(conclusion),
  };
}

/**
 * Parses `names := body : type`. Any colon within a term is inside a nested box, so only these two
 * separators are at the top level.
 */
function readHypothesis(element: Element): Hypothesis {
  const whole = ppOf(element);
  const inside = typeof whole === 'object' && 'content' in whole ? whole.content : whole;
  const pieces = flatten(inside);
  const indexOf = (mark: string) =>
    pieces.findIndex((piece) => typeof piece === 'string' && piece.trim() === mark);
  const textOf = (from: number, to?: number) => {
    const part = pieces.slice(from, to);
    const isBreak = (piece: Pp) => typeof piece === 'object' && 'spaces' in piece;
    return printPp(part.slice(part.findIndex((piece) => !isBreak(piece)))).trim();
  };
  const [definition, colon] = [indexOf(':='), indexOf(':')];
  const hasBody = definition >= 0 && definition < colon;
  return {
    names: textOf(0, hasBody ? definition : colon).split(/,\s*/),
    type: textOf(colon + 1),
    body: hasBody ? textOf(definition + 1, colon) : null,
  };
}

function flatten(root: Pp): Pp[] {
  const pieces: Pp[] = [];
  const pending = [root];
  for (let next; (next = pending.pop()) !== undefined;) {
    if (Array.isArray(next)) pending.push(...next.toReversed());
    else pieces.push(next);
  }
  return pieces;
}
