/** Finds the declarations that an old command used, and that the new commit has changed or lost. */
import type { Dataset } from '../dataset/dataset.js';
import type { Cause } from '../dataset/fields.js';
import { openStoredFile, openStoredLibrary } from '../dataset/open-file.js';
import type { StoredLibrary, StoredRun } from '../dataset/stored.js';
import { isTactic } from '../dataset/stored-declarations.js';
import { declarationsTable } from '../dataset/tables/declarations.js';
import type { Row } from '../dataset/tables/registry.js';
import { compareText } from '../text/compare.js';
import { lastPartOf } from '../text/qualified-name.js';
import type { Change } from './align.js';
import type { Command } from './commands.js';
import { keyOf, tokensOf } from './tokens.js';

type Declaration = Row<'declarations'>;

/** Rocq 9 has moved Coq's own library to two other roots. */
const STANDARD_ROOT = /^(Coq|Corelib|Stdlib)\./;

export class Causes {
  private readonly successors: Map<string, Declaration>;

  private constructor(
    private readonly before: Declaration[],
    private readonly after: Declaration[],
    private readonly changes: Change[],
  ) {
    this.successors = new Map(after.map((each) => [identityOf(each), each]));
  }

  /** Undefined if either run has no declarations. */
  static async between(
    dataset: Dataset,
    old: StoredRun,
    next: StoredRun,
    changes: Change[],
  ): Promise<Causes | undefined> {
    if (!hasDeclarations(old) || !hasDeclarations(next)) return undefined;
    const used = new Set(changes.flatMap((change) => change.old.names));
    const before = await declarationsIn(dataset, old, next);
    const after = await declarationsIn(dataset, next, old);
    return new Causes(
      before.filter((each) => isFoundByWord(each) || used.has(each.name)),
      after,
      changes,
    );
  }

  of(command: Command): Cause[] {
    const [names, words] = [new Set(command.names), new Set(tokensOf(command.key).map(lastPartOf))];
    const isUsed = (each: Declaration) =>
      isFoundByWord(each) ? words.has(lastPartOf(each.name)) : names.has(each.name);
    return this.before
      .filter((each) => isUsed(each) && !isWithin(each, command))
      .flatMap((old) => {
        const next = this.successorOf(old);
        if (next && isUnchanged(old, next)) return [];
        return {
          name: old.name,
          old_text: old.text,
          new_name: next?.name ?? null,
          new_text: next?.text ?? null,
        };
      })
      .sort((a, b) => compareText(a.name, b.name));
  }

  /** It follows the pairing of commands first, since another declaration may have taken the name. */
  private successorOf(old: Declaration): Declaration | undefined {
    const isNamesake = (each: Declaration) =>
      each.kind === old.kind && lastPartOf(each.name) === lastPartOf(old.name);
    const change = this.changes.find((each) => isWithin(old, each.old));
    if (change) {
      const made = this.after.filter((each) => isWithin(each, change.new));
      const newName = change.renames.apply(lastPartOf(old.name));
      return made.find(({ name }) => lastPartOf(name) === newName) ?? made.find(isNamesake);
    }
    return (
      this.successors.get(identityOf(old)) ??
      this.after.find((each) => isNamesake(each) && old.text !== null && each.text === old.text)
    );
  }
}

/** Coq reports no use of a tactic, and for an abbreviation it reports what that stands for. */
function isFoundByWord(declaration: Declaration): boolean {
  return isTactic(declaration)
    ? declaration.origin === 'project'
    : declaration.kind === 'abbreviation';
}

function hasDeclarations({ files }: StoredRun): boolean {
  return files.every(({ status, objects }) => status !== 'ok' || objects.declarations);
}

/** The declarations of the files and libraries that differ from the other run's. */
async function declarationsIn(
  dataset: Dataset,
  { run, files, libraries = [] }: StoredRun,
  other: StoredRun,
): Promise<Declaration[]> {
  const theirs = new Map(other.files.map((each) => [each.file, each]));
  const lists: Declaration[][] = [];
  for (const file of files) {
    const twin = theirs.get(file.file);
    // What a file that has failed there declares is not known, which is not the same as lost.
    if (twin && (twin.objects.source === file.objects.source || twin.status !== 'ok')) continue;
    const opened = await openStoredFile(dataset, run, file, { reads: ['declarations'] });
    if (opened) lists.push([...declarationsTable.rowsOfFile(opened)]);
  }

  for (const library of libraries.filter((each) => !isSameIn(each, other)))
    lists.push(declarationsTable.rowsOfLibrary(run, await openStoredLibrary(dataset, library)));
  return lists.flat();
}

function isSameIn({ library, objects }: StoredLibrary, other: StoredRun): boolean {
  const twin = other.libraries?.find((each) => each.library === library);
  return (
    twin?.objects.source === objects.source && twin.objects.declarations === objects.declarations
  );
}

function identityOf(declaration: Declaration): string {
  return `${isTactic(declaration)} ${declaration.name.replace(STANDARD_ROOT, '')}`;
}

function isWithin({ origin, file, start }: Declaration, command: Command): boolean {
  const isInFile = origin === 'project' && file === command.file.stored.file;
  return isInFile && start !== null && command.start <= start && start < command.end;
}

function isUnchanged(old: Declaration, next: Declaration): boolean {
  const contentOf = ({ text, type }: Declaration) => keyOf(text ?? type ?? '');
  const isSameTheorem = old.kind === 'theorem' && old.type !== null && old.type === next.type;
  return (
    identityOf(old) === identityOf(next) && (isSameTheorem || contentOf(old) === contentOf(next))
  );
}
