/** petanque's errors, places and goals. */
import type { ExportedGoal, ExportedGoals } from '../../dataset/goal-rows.js';
import type { Message, Span } from '../../model/records.js';
import type { SourceText } from '../../model/source-text.js';

const ERRORS = {
  request: [-32602, 'Invalid request'],
  method: [-32601, 'Not supported'],
  interrupted: [-32001, 'Interrupted'],
  coq: [-32003, 'Coq'],
  system: [-32005, 'System'],
  theorem: [-32006, 'Theorem_not_found'],
  position: [-32007, 'No_node_at_point'],
} as const;

export class PetanqueError extends Error {
  readonly code: number;

  constructor(kind: keyof typeof ERRORS, message: string) {
    const [code, label] = ERRORS[kind];
    super(`${label}: ${message}`);
    this.code = code;
  }
}

/** Both count from 0. `character` counts UTF-16 code units, as in the Language Server Protocol. */
export interface Point {
  line: number;
  character: number;
}

export function offsetOf(source: SourceText, { line, character }: Point): number {
  const span = source.spanAt(line + 1);
  if (!span) throw new PetanqueError('position', `The file has no line ${line}.`);
  const before = source.textOf(span).slice(0, character).replace(/\n$/, '');
  return source.spanAt(line + 1, Array.from(before).length)?.start ?? span.end;
}

export function rangeOf(source: SourceText, { start, end }: Span): { start: Point; end: Point } {
  const pointAt = (offset: number) => {
    const line = source.lineAt(offset);
    const before = source.textOf({ start: source.startOfLine(line) ?? 0, end: offset });
    return { line: line - 1, character: before.length };
  };
  return { start: pointAt(start), end: pointAt(end) };
}

const LEVELS: Record<Message['level'], number> = {
  error: 1,
  warning: 2,
  notice: 3,
  info: 4,
  debug: 4,
};

export function feedbackOf(messages: Message[]): [level: number, text: string][] {
  return messages.map(({ level, text }) => [LEVELS[level], text]);
}

/** Never 0, which pytanque would turn into None. */
export function numberOfHash(hash: string): number {
  return parseInt(hash.slice(0, 12), 16) + 1;
}

/** The goals in the background are one entry of the stack, since the probe does not keep its levels. */
export function goalsOf(groups: ExportedGoals, isCompact: boolean): object | null {
  if (!groups) return null;
  const convert = ({ id, hypotheses, conclusion }: ExportedGoal) => ({
    info: { evar: ['Ser_Evar', id], name: null },
    hyps: hypotheses.flatMap(({ names, body, type }) =>
      (isCompact ? [names] : names.map((name) => [name])).map((each) => ({
        names: each,
        def: body,
        ty: type,
      })),
    ),
    ty: conclusion,
  });
  const { focused, background, shelved, given_up } = groups;
  return {
    goals: focused.map(convert),
    stack: background.length > 0 ? [[[], background.map(convert)]] : [],
    bullet: null,
    shelf: shelved.map(convert),
    given_up: given_up.map(convert),
  };
}
