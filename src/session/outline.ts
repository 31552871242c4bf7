import { CoqError, type Prover } from '../coq/prover.js';
import { addOne, startOfCode } from '../coq/windows.js';
import type { SourceText } from '../model/source-text.js';
import type { Deadline } from './deadline.js';
import { Driver } from './driver.js';
import type { Sentence } from './results.js';
import { States } from './states.js';

/**
 * Splits a file into sentences on a separate prover, which runs only what parsing depends on. It
 * stops at the first sentence that Coq cannot parse.
 */
export async function splitFile(
  source: SourceText,
  startProver: () => Promise<Prover>,
  deadline: Deadline,
): Promise<Sentence[]> {
  const { bytes } = source;
  const { root } = new States(bytes);
  await using driver = new Driver(startProver);
  const prover = await driver.reach(root, deadline);
  const sentences: Sentence[] = [];
  for (let from = root.end; (from = startOfCode(bytes, from)) < bytes.length;) {
    const added = await driver
      .limit(deadline, () => addOne(prover, bytes, from), { canInterrupt: false })
      .catch((error: unknown) => {
        if (!(error instanceof CoqError)) throw error;
      });
    if (!added) break;
    const { start, end } = added;
    sentences.push({
      index: sentences.length,
      start,
      end,
      line: source.lineAt(start),
      text: source.textOf(added),
    });
    from = end;
  }
  return sentences;
}
