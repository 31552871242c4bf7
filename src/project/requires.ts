import { codeOnly } from './comments.js';

/** `From <from> Require <name>.` */
export interface Require {
  from: string | undefined;
  name: string;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_']*(?:\.[\p{L}_][\p{L}\p{N}_']*)*`;
const COMMAND = new RegExp(
  String.raw`(?:\bFrom\s+(${NAME})\s+)?\bRequire\s(.*?)(?:\.(?=\s|$)|$)`,
  'gsu',
);

/** Reads `Require` commands off the text. It is a guess, for files that Coq has not compiled. */
export function scanRequires(text: string): Require[] {
  return [...codeOnly(text).matchAll(COMMAND)].flatMap(([, from, rest = '']) => {
    const names = rest.replace(/\([^()]*\)/g, ' ').match(new RegExp(NAME, 'gu')) ?? [];
    return names
      .filter((name) => name !== 'Import' && name !== 'Export')
      .map((name) => ({ from, name }));
  });
}
