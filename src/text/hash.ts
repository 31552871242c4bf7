import { createHash } from 'node:crypto';

export function sha256(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Names a set of inputs. The order of keys and items counts, so sort what has no order. */
export function hashInputs(inputs: object): string {
  return sha256(JSON.stringify(inputs));
}
