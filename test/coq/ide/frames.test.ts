import fc from 'fast-check';
import { expect, test } from 'vitest';

import { IdeFrames } from '../../../src/coq/ide/frames.js';
import { findError } from '../../../src/coq/ide/replies.js';
import { cutAt, places, SEEDED } from '../../support/arbitrary.js';
import { DEPTH } from '../../support/terms.js';

function framesOf(chunks) {
  const frames = new IdeFrames();
  return chunks.flatMap((chunk) => [...frames.push(Buffer.from(chunk))]);
}
const text = (content) => `<ppdoc val="string"><string>${content}</string></ppdoc>`;
const message = (pp) =>
  `<feedback object="state" route="0"><state_id val="2"/><feedback_content val="message"><message><message_level val="notice"/><option val="none"/>${pp}</message></feedback_content></feedback>`;

test('reads messages and stray text, however the bytes are cut', () => {
  const bytes = Buffer.from(
    `a <b> & <value\n${message(text('γ&nbsp;&lt;/value&gt;&amp;lt;&#65;&#\r\n\x01'))} é <value val="good"><unit/></value>`,
  );
  const property = fc.property(places, (cuts) => {
    expect(framesOf(cutAt(bytes, cuts))).toMatchObject([
      { type: 'stray', text: 'a <b> & <value' },
      {
        type: 'message',
        state: 2,
        message: { level: 'notice', text: 'γ </value>&lt;&#65;&#\r\n\x01' },
      },
      { type: 'stray', text: 'é' },
      { type: 'answer', answer: { name: 'value', children: [{ name: 'unit' }] } },
      { type: 'completed' },
    ]);
  });
  fc.assert(property, SEEDED);
});

test.each([
  ['until 8.19', `<value val="fail" loc_s="2" loc_e="5"><state_id val="1"/>${text('No.')}</value>`],
  [
    'from 8.20',
    `<value val="fail"><state_id val="1"/><option val="some"><loc start="2" stop="5"/></option>${text('No.')}</value>`,
  ],
])('places an error as Coq writes it %s', (_, xml) => {
  expect(findError(framesOf([xml])[0].answer, 10)).toMatchObject({
    message: 'No.',
    span: { start: 12, end: 15 },
  });
});

test('reads 100,000 levels', () => {
  const pp = `${'<ppdoc val="glue"><list>'.repeat(DEPTH)}${text('deep')}${'</list></ppdoc>'.repeat(DEPTH)}`;
  expect(framesOf([message(pp)])[0].message.text).toBe('deep');
});
