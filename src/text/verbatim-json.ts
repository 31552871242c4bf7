/** Keeps a JSON value as it was written, where a JavaScript number would change its digits. */
import jsonc, { type Node } from 'jsonc-parser';

class VerbatimJson {
  constructor(readonly text: string) {}

  /** For `JSON.stringify`, which before Node 21 cannot write a text as it is. */
  toJSON(): unknown {
    return JSON.parse(this.text);
  }
}

/** The value of a node of `text`, or its text if reading and writing it would change a number. */
export function exactValueOf(node: Node, text: string): unknown {
  const written = text.slice(node.offset, node.offset + node.length);
  let value: unknown;
  try {
    value = JSON.parse(written);
  } catch {
    return undefined; // It is the part of a malformed text that is cut off.
  }
  const isExact = ({ type, value, offset, length, children = [] }: Node): boolean =>
    type === 'number'
      ? String(value) === text.slice(offset, offset + length)
      : children.every(isExact);
  // Outside a string, a line break is only layout.
  return isExact(node) ? value : new VerbatimJson(written.replace(/\s*\n\s*/g, ''));
}

/** The syntax tree of as much as can be read of a text that may be malformed. */
export function treeOf(text: string): Node | undefined {
  return jsonc.parseTree(text, []);
}

export function memberOf(node: Node | undefined, key: string): Node | undefined {
  return node && jsonc.findNodeAtLocation(node, [key]);
}

/** `JSON.stringify` for an object whose members may be verbatim. */
export function stringifyExactly(object: object): string {
  const members = Object.entries(object).flatMap(([key, value]) =>
    value === undefined
      ? []
      : `${JSON.stringify(key)}:${value instanceof VerbatimJson ? value.text : JSON.stringify(value)}`,
  );
  return `{${members.join(',')}}`;
}
