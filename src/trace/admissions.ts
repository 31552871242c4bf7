/** The edits with which `--admit-broken` gets a file past its broken proofs. The source keeps its text. */
import { z } from 'zod';

import { fileErrorSchema, type Span, spanSchema } from '../model/records.js';
import { splice } from '../text/splice.js';

/** Its span is the rest of a proof, from the end of the last sentence that Coq accepted. */
export const admissionSchema = spanSchema.extend({
  /** The sentences that Coq runs in its place, which close the proof. */
  commands: z.array(z.string()),
  error: fileErrorSchema,
});
export type Admission = z.infer<typeof admissionSchema>;

/** images/tools/with-admitted.sh looks here, under each file's absolute path. */
export const ADMITTED_FOLDER = '/work/admitted';

export function withAdmissions(source: Buffer, admissions: Admission[]): Buffer {
  return splice(
    source,
    admissions.map((each) => ({ ...each, text: replacementOf(each) })),
  );
}

/** Where a span of the edited text is in the source. Undefined if it is in an edit. */
export function spanInSource({ start, end }: Span, admissions: Admission[]): Span | undefined {
  let shift = 0;
  for (const each of admissions) {
    if (start + shift < each.start) break;
    const { length } = replacementOf(each);
    if (start + shift < each.start + length) return undefined;
    shift += each.end - each.start - length;
  }
  return { start: start + shift, end: end + shift };
}

function replacementOf({ commands }: Admission): Buffer {
  return Buffer.from(` ${commands.join(' ')} `);
}
