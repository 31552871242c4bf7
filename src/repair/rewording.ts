/** Tells from two texts of a command whether they may be two ways to say the same thing. */
import { splitCommand } from '../coq/command-text.js';
import { compareVersions } from '../project/opam/version.js';
import type { Command } from './commands.js';
import { tokensOf } from './tokens.js';
import { isPlainDeclaration, LOCALITY } from './users.js';

/** Rocq looks for these in Corelib. */
const CORE_FOLDER = /\b(Init|Setoids|Ltac)\b/;

/** `possible` means that Coq must still compare the two declarations. */
export type Rewording = 'certain' | 'possible';

export function rewordingOf(old: Command, next: Command, coq: string): Rewording | undefined {
  if (isSameImport(old, next, coq)) return 'certain';
  return mayDeclareTheSame(old, next) ? 'possible' : undefined;
}

/** Rocq reads `Coq` at the start of a required name as `Stdlib`. */
function isSameImport(old: Command, next: Command, coq: string): boolean {
  if (old.kind !== 'VernacRequire' || compareVersions(coq, '9') < 0) return false;
  if (CORE_FOLDER.test(old.key)) return false;
  const renamed = old.key.startsWith('From ')
    ? old.key.replace(/^From Coq\b/, 'From Stdlib')
    : old.key.replaceAll(' Coq.', ' Stdlib.');
  return renamed === next.key;
}

function mayDeclareTheSame(old: Command, next: Command): boolean {
  if (isPlainDeclaration(old) && isPlainDeclaration(next)) return true;
  const settings = instanceSettings(old);
  return settings !== undefined && settings === instanceSettings(next);
}

/** Its locality, and its text from the first bar on, which has any priority and pattern. */
function instanceSettings({ head, isProof, staysInProof }: Command): string | undefined {
  const { prefixes, command } = splitCommand(head);
  if (!command.startsWith('Instance') || !LOCALITY.test(prefixes)) return undefined;
  if (isProof && !staysInProof) return undefined;
  return tokensOf(prefixes + (/\|.*/.exec(command)?.[0] ?? '')).join(' ');
}
