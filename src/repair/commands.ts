/** A file as commands: each proof with its statement, and each sentence outside a proof. */
import { splitCommand } from '../coq/command-text.js';
import { declaredNames } from '../coq/declared-names.js';
import { kindOfText } from '../coq/kinds.js';
import { Scopes } from '../coq/scopes.js';
import type { FileRecords, StoredFile } from '../dataset/stored.js';
import { endingOf } from '../extract/proofs.js';
import type { Span } from '../model/records.js';
import type { SourceText } from '../model/source-text.js';
import { lastPartOf } from '../text/qualified-name.js';
import { keyOf } from './tokens.js';

export interface CommandFile {
  stored: StoredFile;
  source: SourceText;
}

export interface Command extends Span {
  file: CommandFile;
  /** Positions in the file's sentences. */
  first: number;
  last: number;
  kind: string;
  /** The name that it declares: fully qualified, and without the file's library prefix. */
  name: string | null;
  localName: string | null;
  /** Its first sentence. */
  head: string;
  /** The normalized text (see `keyOf`) of the first sentence, of the rest, and of both. */
  headKey: string;
  scriptKey: string;
  key: string;
  /** For a proof, a hash of its statement as a kernel term. Null if the dataset has none. */
  statementKey: string | null;
  /** The globals that it names or that its proof term has. */
  names: string[];
  isProof: boolean;
  /** Whether other commands can see nothing of it but its statement. */
  isOpaque: boolean;
  /** Whether the sentences after its first declare nothing of their own. */
  staysInProof: boolean;
  isInSection: boolean;
  isInModule: boolean;
}

interface Step {
  kind: string | null;
  text: string;
}

const DECLARATION =
  /^(?:Let (?:Co)?Fixpoint|Module(?: Type| Import| Export)?|Canonical Structure|Theorem|Lemma|Fact|Remark|Corollary|Proposition|Property|Definition|Example|Let|(?:Co)?Fixpoint|(?:Co)?Inductive|Variant|Record|Structure|Class|Instance|Axiom|Parameter|Conjecture|Variable|Hypothesis|Ltac|Ltac2(?! (?:Type|Set|Notation|Eval)\b)(?: rec)?|Notation|Abbreviation|Function|Equations|Scheme(?! Equality)) ([\p{L}_][\p{L}\p{N}_']*)/u;
const PROOF_STEP = /^Vernac(Bullet|Subproof|EndSubproof|Proof|ExactProof|EndProof|Focus|Unfocus)$/;

/** The name that a sentence declares, as written in it. */
export function declaredBy(sentence: string): string | undefined {
  return DECLARATION.exec(splitCommand(sentence).command)?.[1];
}

/** Its own name first, and then those of its constructors and fields. */
export function namesDeclaredIn({ head, kind }: Command): string[] {
  const inner = [...declaredNames([{ text: head, kind }], 'Top').keys()].map(lastPartOf);
  return [...new Set([declaredBy(head) ?? [], inner].flat())];
}

export function fullNamesDeclaredIn(command: Command): string[] {
  const { name } = command;
  if (name === null) return [];
  const module = name.slice(0, name.lastIndexOf('.'));
  return [...new Set([name, ...namesDeclaredIn(command).map((each) => `${module}.${each}`)])];
}

export function commandsOf(file: CommandFile, { sentences, proofs }: FileRecords): Command[] {
  const { source, stored } = file;
  const library = stored.library ?? '';
  const proofAt = new Map(proofs.map((proof) => [proof.statement, proof]));
  const commands: Command[] = [];
  let scopes = new Scopes(library);

  for (let first = 0, last; first < sentences.length; first = last + 1) {
    const proof = proofAt.get(first);
    last = proof ? lastSentenceOf(proof, sentences.length) : first;
    const own = sentences.slice(first, last + 1).map(({ start, end, kind }) => {
      const text = source.textOf({ start, end });
      return { start, end, text, kind: kind ?? kindOfText(text) };
    });
    const [head, ...script] = own;
    if (!head) break;

    const declared = declaredBy(head.text);
    const name = proof?.name ?? (declared === undefined ? null : scopes.fullName(declared));
    const [headKey, scriptKey] = [
      keyOf(head.text),
      script.map(({ text }) => keyOf(text)).join('\n'),
    ];
    commands.push({
      file,
      start: head.start,
      end: (proof?.admitted ?? script.at(-1) ?? head).end,
      first,
      last,
      kind: head.kind,
      name,
      localName: name?.startsWith(`${library}.`) ? name.slice(library.length + 1) : name,
      head: head.text,
      headKey,
      scriptKey,
      key: `${headKey}\n${scriptKey}`,
      statementKey: proof?.key ?? null,
      names: [
        ...sentences.slice(first, last + 1).flatMap(({ references }) => references ?? []),
        ...(proof?.uses ?? []),
      ],
      isProof: proof !== undefined,
      isOpaque: isOpaqueScript(script),
      staysInProof: script.every(staysInProof),
      isInSection: scopes.isInSection,
      isInModule: scopes.isInModule,
    });
    scopes = scopes.after(head.text);
  }
  return commands;
}

/** A broken proof ends at its last sentence that ran. */
function lastSentenceOf(proof: FileRecords['proofs'][number], total: number): number {
  return proof.admitted ? (proof.steps.at(-1) ?? proof.statement) : (proof.closing ?? total - 1);
}

/** Whether the sentences after a statement leave nothing behind but its name and type. */
export function isOpaqueScript(script: Step[]): boolean {
  const { status, newName } = endingOf(script.at(-1)?.text ?? '');
  return (status === 'qed' || status === 'admitted') && !newName && script.every(staysInProof);
}

/**
 * Plugin commands such as `Ltac` and `Hint Rewrite` have the same kind as tactics, so they are
 * recognized by their initial capital.
 */
function staysInProof({ kind, text }: Step): boolean {
  const isTactic =
    kind === 'VernacExtend' && !/^(?!Proof\b|Unshelve\b)[A-Z]/.test(splitCommand(text).command);
  return isTactic || PROOF_STEP.test(kind ?? '');
}
