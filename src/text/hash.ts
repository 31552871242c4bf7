import { createHash } from 'node:crypto';

export function sha256(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Hashes inputs as JSON. The order of keys and items matters, so sort unordered collections. */
export function hashInputs(inputs: object): string {
  return sha256(JSON.stringify(inputs));
}
