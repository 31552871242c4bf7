import { codeOnly, withoutComments } from './comments.js';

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

export function fullNameOf({ from, name }: Require): string {
  return from ? `${from}.${name}` : name;
}

/** The names of the files that `Load` commands read, without their folders or `.v`. */
export function scanLoads(text: string): string[] {
  const commands = withoutComments(text).matchAll(/^\s*Load\s+(?:Verbose\s+)?("[^"]*"|[\w']+)/gm);
  return [...commands].map(([, name = '']) => name.replace(/^.*\/|(\.v)?"/g, ''));
}

/** The folders that `Add LoadPath` commands bind, as they are written, with their logical names. */
export function scanLoadPaths(text: string): { folder: string; prefix: string }[] {
  const command = new RegExp(
    String.raw`\bAdd\s+(?:Rec\s+)?LoadPath\s+"([^"]*)"\s+as\s+(${NAME})`,
    'gu',
  );
  return [...withoutComments(text).matchAll(command)].map(([, folder = '', prefix = '']) => ({
    folder,
    prefix,
  }));
}
