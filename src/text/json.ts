/** `JSON.stringify` for plain data that may be deeper than the stack, as a term can be. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return toJsonWithoutRecursion(value);
  }
}

const ITEMS_PER_PIECE = 256;

/** The text of `JSON.stringify` for plain data, with each long list that is not in another cut up. */
export function* jsonInPieces(value: unknown): Generator<string> {
  if (Array.isArray(value) && value.length > ITEMS_PER_PIECE) {
    for (let start = 0; start < value.length; start += ITEMS_PER_PIECE) {
      const items = JSON.stringify(value.slice(start, start + ITEMS_PER_PIECE)).slice(1, -1);
      yield `${start === 0 ? '[' : ','}${items}`;
    }
    yield ']';
  } else if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    for (const [i, [key, member]] of members.entries()) {
      yield `${i === 0 ? '{' : ','}${JSON.stringify(key)}:`;
      yield* jsonInPieces(member);
    }
    yield members.length === 0 ? '{}' : '}';
  } else yield JSON.stringify(value);
}

function toJsonWithoutRecursion(root: unknown): string {
  let json = '';
  const pending: (string | { value: unknown })[] = [{ value: root }];
  for (let next; (next = pending.pop()) !== undefined;) {
    if (typeof next === 'string') {
      json += next;
    } else if (typeof next.value !== 'object' || next.value === null) {
      json += JSON.stringify(next.value);
    } else {
      const isList = Array.isArray(next.value);
      const members = Object.entries(next.value).filter(([, value]) => value !== undefined);
      json += isList ? '[' : '{';
      pending.push(isList ? ']' : '}');
      for (const [i, [key, value]] of [...members.entries()].reverse()) {
        pending.push({ value }, `${i > 0 ? ',' : ''}${isList ? '' : `${JSON.stringify(key)}:`}`);
      }
    }
  }
  return json;
}
