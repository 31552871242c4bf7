/** `JSON.stringify` for plain data that may be deeper than the stack, as a term can be. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return toJsonWithoutRecursion(value);
  }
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
