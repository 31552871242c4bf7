/** Finds the commands that a changed declaration can affect, from the rows of the new commit. */
import { posix } from 'node:path';

import { splitCommand } from '../coq/command-text.js';
import type { Dataset } from '../dataset/dataset.js';
import type { StoredRun } from '../dataset/stored.js';
import { lastPartOf } from '../text/qualified-name.js';
import { readCommands } from './changes.js';
import { type Command, namesDeclaredIn } from './commands.js';
import { tokensOf } from './tokens.js';

export interface Users {
  /** Where the last one in the changed file ends. */
  end: number;
  /** The other files that have any. */
  files: string[];
}

interface Words {
  written: Set<string>;
  /** Those names, and the globals that Coq reports for the command. */
  found: string[];
}

const PLAIN_DECLARATION =
  /^(Theorem|Lemma|Fact|Remark|Corollary|Proposition|Property|Definition|Example|(Co)?Fixpoint|(Co)?Inductive|Variant|Ltac) /;
export const LOCALITY = /^(Local |Global |#\[ ?(local|export|global) ?\] ?)?$/;
/** These add a notation, a coercion or an instance, or change another tactic. */
const SIDE_EFFECT = /\bwhere\b|::=|^\w*(Inductive|Variant) .*(:>|\{.*::|#\[)/;
const INDUCTION_SCHEME = /_(rect|ind|rec|sind)$/;

export class UserFinder {
  private readonly commands = new Map<string, Promise<Command[] | undefined>>();
  private readonly words = new Map<Command, Words>();

  constructor(private readonly read: (file: string) => Promise<Command[] | undefined>) {}

  static inRun(dataset: Dataset, { run, files }: StoredRun): UserFinder {
    return new UserFinder(async (name) => {
      const stored = files.find(({ file, status }) => file === name && status === 'ok');
      return stored?.objects.records ? readCommands(dataset, run, stored) : undefined;
    });
  }

  /**
   * `dependents` are in the order of their compilation. Undefined means that any command may be
   * affected, as one can use a hint, an instance or a notation without naming it.
   *
   * `given` has the old and the new name if Coq has found the two declarations otherwise equal. Then
   * only a command that writes one of them is affected, and none if name and locality are the same.
   */
  async usersOf(
    old: Command,
    changed: Command,
    dependents: string[],
    given: string[] = [],
  ): Promise<Users | undefined> {
    // `induction` finds a scheme by its name, which the proof does not write.
    const spellings = given.some((name) => INDUCTION_SCHEME.test(name)) ? [] : given;
    const users: Users = { end: changed.end, files: [] };
    const keepsName = new Set(spellings).size === 1;
    if (keepsName && prefixesOf(old) === prefixesOf(changed)) return users;
    const altered = spellings.length > 0 ? [] : [old, changed];
    if (changed.isInModule || !altered.every(isUsedOnlyByName)) return undefined;
    const names = new Set(altered.flatMap(namesDeclaredIn));
    const own = changed.file.stored.file;
    const libraries = new Set([own, ...dependents].map((file) => posix.basename(file, '.v')));

    // `Local` hides a name only from other files.
    for (const file of keepsName ? dependents : [own, ...dependents]) {
      const commands = await this.commandsIn(file);
      if (!commands) return undefined;
      for (const command of commands) {
        if (file === own && command.start < changed.end) continue;
        if (takesWholeFile(command, libraries)) return undefined;
        const { written, found } = this.wordsOf(command);
        const isUser =
          spellings.some((name) => written.has(name)) || found.some((word) => names.has(word));
        if (!isUser) continue;
        if (file === own) users.end = command.end;
        else if (users.files.at(-1) !== file) users.files.push(file);

        if (hidesItsUse(command, new Set([...names, ...spellings]))) continue;
        if (!isUsedOnlyByName(command)) return undefined;
        for (const name of namesDeclaredIn(command)) names.add(name);
      }
    }
    return users;
  }

  private commandsIn(file: string): Promise<Command[] | undefined> {
    const commands = this.commands.get(file) ?? this.read(file);
    this.commands.set(file, commands);
    return commands;
  }

  private wordsOf(command: Command): Words {
    const known = this.words.get(command);
    if (known) return known;
    const written = wordsIn(tokensOf(command.key));
    const words = { written: new Set(written), found: [...written, ...wordsIn(command.names)] };
    this.words.set(command, words);
    return words;
  }
}

function wordsIn(names: string[]): string[] {
  const words = names.map(lastPartOf);
  return [...new Set([...words, ...words.map((word) => word.replace(INDUCTION_SCHEME, ''))])];
}

function prefixesOf({ head }: Command): string {
  return splitCommand(head).prefixes;
}

/** Whether it declares names and does nothing else. */
export function isPlainDeclaration({ head, isProof, staysInProof }: Command): boolean {
  const { prefixes, command } = splitCommand(head);
  const isAlone = !SIDE_EFFECT.test(command) && (!isProof || staysInProof);
  return PLAIN_DECLARATION.test(command) && LOCALITY.test(prefixes) && isAlone;
}

/** False inside a module, whose `End` may check it against a signature without naming it. */
function isUsedOnlyByName(command: Command): boolean {
  return isPlainDeclaration(command) && command.name !== null && !command.isInModule;
}

/**
 * Whether only its opaque proof uses the names, so that its own users are not affected. That is not
 * so in a section, where another proof term may use other variables and change the lemma's type.
 */
function hidesItsUse({ head, isOpaque, isInSection }: Command, names: Set<string>): boolean {
  const isInStatement = wordsIn(tokensOf(head)).some((word) => names.has(word));
  return isOpaque && !isInSection && !isInStatement && !/\bObligation\b/.test(head);
}

function takesWholeFile({ kind, head }: Command, libraries: Set<string>): boolean {
  if (kind === 'VernacLoad') return true;
  const takesModules = /^Vernac(Include|DefineModule)$/.test(kind) || /\bExtraction\b/.test(head);
  return takesModules && wordsIn(tokensOf(head)).some((word) => libraries.has(word));
}
