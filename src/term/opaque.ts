import type { Node } from '../model/term.js';
import { plural } from '../text/wording.js';

const SHOWN_LENGTH = 60;

/** A warning, if any of the nodes is of a kind that coqtainer does not know. */
export function describeOpaque(nodes: Iterable<Node<unknown>>): string[] {
  const texts = [...nodes].flatMap((node) => (node.kind === 'opaque' ? [node.text] : []));
  const [first] = texts;
  if (first === undefined) return [];
  const shown = first.length > SHOWN_LENGTH ? `${first.slice(0, SHOWN_LENGTH)}...` : first;
  return [`${plural(texts.length, 'unknown node')} kept as opaque, the first being ${shown}`];
}
