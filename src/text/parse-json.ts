import jsonc, { type ParseError } from 'jsonc-parser';

/** `JSON.parse`, with an error that starts with the line: "line 3: comma expected". */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const errors: ParseError[] = [];
    jsonc.parse(text, errors, { disallowComments: true });
    const [first] = errors;
    if (!first) throw cause;
    const line = text.slice(0, first.offset).split('\n').length;
    const problem = jsonc.printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    throw new SyntaxError(`line ${line}: ${problem.toLowerCase()}`, { cause });
  }
}
