/** Coq's pretty-printing documents, made of boxes and breaks. Both protocols send text this way. */
import { type Recursive, unwind } from '../term/recursion.js';

interface Box {
  isVertical: boolean;
  indent: number;
}

export type Pp =
  | string
  | Pp[]
  | (Box & { type: 'box'; content: Pp })
  | { type: 'break'; spaces: number; indent: number }
  | { type: 'newline' };

/** Lays a document out as OCaml would with unlimited width, which is also what the probe does. */
export function printPp(document: Pp): string {
  if (typeof document === 'string') return document;
  let finished = '';
  let line = '';
  let column = 0;
  const startLine = (indent: number) => {
    finished += `${line}\n`;
    line = ' '.repeat(Math.max(0, indent));
    column = line.length;
  };
  const write = (text: string) => {
    line += text;
    // By code point, as Coq counts.
    column += text.replace(/[\udc00-\udfff]/g, '').length;
  };

  function* print(pp: Pp, box: Box): Recursive<void> {
    if (typeof pp === 'string') write(pp);
    else if (Array.isArray(pp)) for (const each of pp) yield print(each, box);
    else if (pp.type === 'box') yield print(pp.content, { ...pp, indent: column + pp.indent });
    else if (pp.type === 'newline') startLine(box.indent);
    else if (box.isVertical) startLine(box.indent + pp.indent);
    else write(' '.repeat(pp.spaces));
  }
  unwind(print(document, { isVertical: false, indent: 0 }));
  return finished + line;
}
