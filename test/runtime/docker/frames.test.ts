import { expect, test } from 'vitest';

import { demultiplex } from '../../../src/runtime/docker/frames.js';

const frame = (stream, text) =>
  Buffer.from([stream, 0, 0, 0, 0, 0, 0, text.length, ...Buffer.from(text)]);
const wire = Buffer.concat([frame(1, 'one '), frame(2, 'oops'), frame(1, ''), frame(1, 'two')]);

test.each([1, 3, 8, 11, wire.length])(
  'separates the streams in chunks of %i bytes',
  async (size) => {
    const chunks = [];
    for (let at = 0; at < wire.length; at += size) chunks.push(wire.subarray(at, at + size));
    const output = { stdout: '', stderr: '' };
    for await (const { stream, bytes } of demultiplex(chunks)) output[stream] += bytes;
    expect(output).toEqual({ stdout: 'one two', stderr: 'oops' });
  },
);
