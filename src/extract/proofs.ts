/** Groups sentences into proofs, by what Coq says is open after each. */
import { splitCommand } from '../coq/command-text.js';
import type { ProofStatus } from '../dataset/fields.js';
import type { FileRecords } from '../dataset/stored.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import type { Admission } from '../trace/admissions.js';

type Proof = FileRecords['proofs'][number];

const STATUS_BY_COMMAND: Record<string, ProofStatus> = {
  Qed: 'qed',
  Save: 'qed',
  Proof: 'qed',
  Defined: 'defined',
  Admitted: 'admitted',
};

/** How a sentence that closes a proof does so. `Save` and `Defined` may give it a new name. */
export function endingOf(text: string): { status: ProofStatus; newName?: string } {
  const closing = /^(\w+) ?([^ .]*)/.exec(splitCommand(text).command);
  const [, command = '', word] = closing ?? [];
  const renames = command === 'Save' || command === 'Defined';
  // Whatever else ends a proof, such as `Reset`, discards it.
  return {
    status: STATUS_BY_COMMAND[command] ?? 'aborted',
    newName: (renames && word) || undefined,
  };
}

/** In the order of their statements. One that is admitted, or still open at the end, has `failed`. */
export function groupProofs(
  sentences: (Span & { proofs: string[] })[],
  source: SourceText,
  declaredIn: (statement: Span) => string[],
  admissions: Admission[],
): Proof[] {
  const admittedAfter = new Map(admissions.map((each) => [each.start, each]));
  const proofs: Proof[] = [];
  const open: Proof[] = [];

  for (const [index, sentence] of sentences.entries()) {
    const depth = sentence.proofs.length;
    if (depth === open.length) open.at(-1)?.steps.push(index);

    for (const name of sentence.proofs.toReversed().slice(open.length)) {
      const declared = declaredIn(sentence);
      const mutual = declared.includes(name) ? declared.filter((other) => other !== name) : [];
      const proof: Proof = {
        name,
        mutual,
        status: 'failed',
        statement: index,
        steps: [],
        closing: null,
      };
      proofs.push(proof);
      open.push(proof);
    }

    for (const proof of open.splice(depth)) {
      const { status, newName } = endingOf(source.textOf(sentence));
      proof.status = status;
      proof.closing = index;
      if (newName) proof.name = proof.name.replace(/[^.]*$/, newName);
    }

    const admission = admittedAfter.get(sentence.end);
    const broken = admission && open.pop();
    if (broken) broken.admitted = { end: admission.end, error: admission.error };
  }
  return proofs;
}
