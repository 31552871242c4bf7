/**
 * Keeps each library's declarations under the hash of its files, in the dataset and in the user's
 * state folder, so that they are worked out once for all projects.
 */
import { mapLimited } from '../../collections/map-limited.js';
import { isInstalled } from '../../coq/installation.js';
import { describeProverError, type Invocation } from '../../coq/prover.js';
import { Dataset } from '../../dataset/dataset.js';
import { hashesIn, type LibraryObjects, librarySummarySchema } from '../../dataset/stored.js';
import { statePath } from '../../files/locations.js';
import { isRepeatable } from '../../model/fault.js';
import type { TaskContext } from '../../model/progress.js';
import type { LoadedLibrary } from '../../model/records.js';
import { hashInputs } from '../../text/hash.js';
import { plural } from '../../text/wording.js';
import { parseCompilerArguments } from '../../trace/compiler-arguments.js';
import { bindingsOf, type CompilerCall } from '../../trace/compiler-calls.js';
import type { Extraction } from '../extract-file.js';
import { describeLibraries, filesOf, type WantedLibrary } from './describe-libraries.js';

/** Raise this when the same library would get other declarations. */
const DECLARATIONS_REVISION = 1;
const FILES_AT_ONCE = 8;

/** The flags without which Coq refuses a library that was compiled with them. */
const KERNEL_FLAGS =
  /^-(noinit|nois|impredicative-set|indices-matter|type-in-type|allow-rewrite-rules)$/;
const PATH_FLAGS = /^-(Q|R|I|include|coqlib|boot)$/;

/** An image never changes, and a history would otherwise hash its libraries at every commit. */
const installedHashes = new Map<string, string>();

export interface FoundLibraries {
  /** By the path of the `.vo`. */
  objects: Map<string, LibraryObjects>;
  warnings: string[];
  /** Whether a limit or a fault may have cost something that another run would get. */
  limited: boolean;
}

/** Each of `wanted` has the call of a file that loads it. */
export async function findLibraryDeclarations(
  extraction: Extraction,
  {
    wanted: given,
    loaded,
  }: { wanted: (LoadedLibrary & { call: CompilerCall })[]; loaded: LoadedLibrary[] },
  task: TaskContext,
): Promise<FoundLibraries> {
  const { dataset } = extraction;
  const found: FoundLibraries = { objects: new Map(), warnings: [], limited: false };
  if (given.length === 0) return found;
  const hashOf = await hashFiles(extraction, given);
  // Without it, as in a home folder that cannot be written, each dataset does the work again.
  const shared = await Dataset.openOrCreate(statePath('declarations')).catch(() => undefined);
  const sharedFor = ({ path }: LoadedLibrary) => (isInstalled(path) ? shared : undefined);
  const keyOf = (library: WantedLibrary) =>
    hashInputs([
      DECLARATIONS_REVISION,
      library.name,
      filesOf(library).map(hashOf),
      flagsIn(library.invocation, KERNEL_FLAGS),
    ]);

  const libraries = given.map(({ call, ...library }) => ({
    ...library,
    invocation: invocationFor(library, call),
  }));
  await mapLimited(libraries, FILES_AT_ONCE, async (library) => {
    const key = keyOf(library);
    const own = await dataset.recall(key, librarySummarySchema);
    const summary = own ?? (await sharedFor(library)?.recall(key, librarySummarySchema));
    if (summary && !own && shared) await copy(summary, key, { from: shared, to: dataset });
    if (summary) found.objects.set(library.path, summary.objects);
  });

  const failures: string[] = [];
  const wanted = libraries.filter(({ path }) => !found.objects.has(path));
  await describeLibraries(
    extraction,
    { wanted, loaded },
    async (library, objects) => {
      if (objects instanceof Error) {
        failures.push(`${library.name}, because ${describeProverError(objects)}`);
        found.limited ||= !isRepeatable(objects.fault);
        return;
      }
      found.objects.set(library.path, objects);
      await dataset.remember(keyOf(library), { objects });
      const to = sharedFor(library);
      if (to) await copy({ objects }, keyOf(library), { from: dataset, to }).catch(() => undefined);
    },
    task,
  );
  const [first, ...others] = failures.sort();
  if (first !== undefined) {
    const more =
      others.length > 0 ? ` The same goes for ${plural(others.length, 'other file')}.` : '';
    found.warnings.push(
      `No declarations, and no axioms for the proofs that use them, from ${first}.${more}`,
    );
  }
  return found;
}

async function copy(
  summary: { objects: LibraryObjects },
  key: string,
  { from, to }: { from: Dataset; to: Dataset },
): Promise<void> {
  for (const hash of hashesIn([summary])) await to.objects.takeFrom(from.objects, hash);
  await to.remember(key, summary);
}

/** Other projects reuse an installed library's declarations, so this project's flags must not affect them. */
function invocationFor({ path }: LoadedLibrary, call: CompilerCall): Invocation {
  const kernelFlags = flagsIn(call, KERNEL_FLAGS);
  if (!isInstalled(path)) return { ...call, args: [...kernelFlags, ...flagsIn(call, PATH_FLAGS)] };
  const bindings = bindingsOf(call).filter(({ folder }) => path.startsWith(`${folder}/`));
  return {
    cwd: '/',
    env: { XDG_DATA_HOME: '/nonexistent' },
    args: [...kernelFlags, ...bindings.flatMap(({ folder, prefix }) => ['-Q', folder, prefix])],
  };
}

function flagsIn({ args }: Invocation, wanted: RegExp): string[] {
  return parseCompilerArguments(args).options.flatMap(({ flag, values }) =>
    wanted.test(flag) ? [flag, ...values] : [],
  );
}

/** Returns a function from a file's path to its hash, which is empty if there is no such file. */
async function hashFiles(
  { built: { image, sandbox } }: Extraction,
  libraries: LoadedLibrary[],
): Promise<(path: string) => string> {
  const inImage = (path: string) => `${image.id} ${path}`;
  const unknown = libraries.flatMap(filesOf).filter((path) => !installedHashes.has(inImage(path)));
  const hashes = new Map<string, string>();
  if (unknown.length > 0) {
    const { stdout, fault } = await sandbox.attempt(
      { argv: ['xargs', '-0', 'sha256sum', '--zero', '--'] },
      [unknown.join('\0')],
    );
    for (const line of stdout.toString().split('\0')) hashes.set(line.slice(66), line.slice(0, 64));
    const unread = libraries.find(
      ({ path }) => unknown.includes(path) && isInstalled(path) && !hashes.has(path),
    );
    if (unread) throw sandbox.runtimeFailure(`reading ${unread.path}`, fault);
    for (const path of unknown.filter(isInstalled))
      installedHashes.set(inImage(path), hashes.get(path) ?? '');
  }
  return (path) => installedHashes.get(inImage(path)) ?? hashes.get(path) ?? '';
}
