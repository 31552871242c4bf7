import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf-8' | 'latin-1';

/** Coq reads bytes, and older projects have Latin-1 in their comments. */
export function encodingOf(bytes: Buffer): Encoding {
  return isUtf8(bytes) ? 'utf-8' : 'latin-1';
}

export function decode(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** Decodes text that has one character for each byte. */
export function decodeByteString(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? decode(Buffer.from(bytes, 'latin1')) : bytes;
}

export function utf8MarkLength(bytes: Buffer): number {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
}

export function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return undefined;
}

/** Returns what turns each chunk of a stream into UTF-8, given its first. PowerShell writes UTF-16. */
export function recoderFor(first: Buffer): (chunk: Buffer) => Buffer {
  const order = utf16Order(first);
  const decoder = order && new TextDecoder(order);
  return (chunk) => (decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk);
}

/** Decodes a settings file from any editor, dropping a byte-order mark and using `\n` line ends. */
export function decodeTextFile(bytes: Buffer): string {
  const utf16 = utf16Order(bytes);
  const text = utf16
    ? new TextDecoder(utf16).decode(bytes)
    : decode(bytes.subarray(utf8MarkLength(bytes)));
  return text.replace(/\r\n?/g, '\n');
}
