/** The requests of coqidetop's protocol. Text has one character for each byte. */
import type { Excerpt, StateId } from '../prover.js';

/** Coq does not read numeric character references, so everything else is sent as raw bytes. */
const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;' };

const call = (name: string, argument: string) => `<call val="${name}">${argument}</call>`;
const pair = (first: string, second: string) => `<pair>${first}${second}</pair>`;
const int = (value: number) => `<int>${value}</int>`;
const stateId = (state: StateId) => `<state_id val="${state}"/>`;
const string = (bytes: Buffer) =>
  `<string>${bytes.toString('latin1').replace(/[<>&]/g, (c) => ENTITIES[c] ?? c)}</string>`;
const FALSE = '<bool val="false"/>';

export const INIT = call('Init', '<option val="none"/>');
/** This and `GOAL` run the document to its tip. */
export const STATUS = call('Status', FALSE);
export const GOAL = call('Goal', '<unit/>');

/** From 8.15 Coq is given the text's offset, so its locations count from the start of the file. */
export function usesFileOffsets(series: number): boolean {
  return series >= 815;
}

export function add({ bytes, offset }: Excerpt, onTop: StateId, series: number): string {
  const argument = pair(pair(string(bytes), int(-1)), pair(stateId(onTop), FALSE));
  return call(
    'Add',
    usesFileOffsets(series) ? pair(pair(argument, int(offset)), pair(int(1), int(0))) : argument,
  );
}

export function editAt(state: StateId): string {
  return call('Edit_at', stateId(state));
}

/** Has Coq parse a sentence after the tip and pretty-print it, without adding it. */
export function annotate({ bytes }: Excerpt): string {
  return call('Annotate', string(bytes));
}

export function query(state: StateId, command: string): string {
  return call(
    'Query',
    pair('<route_id val="0"/>', pair(string(Buffer.from(command)), stateId(state))),
  );
}
