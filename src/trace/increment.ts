/**
 * Decides how a build can start from an earlier one, and whether the result is the same as that of
 * a clean build. docs/history.md gives the rules.
 */
import { posix } from 'node:path';

import type { BuildPlan } from '../project/build-systems/build-system.js';
import { isProjectFile } from '../project/build-systems/project-files.js';
import { scanRequires } from '../project/requires.js';
import type { SourceTree } from '../project/tree.js';
import { loadsByFlag } from './compiler-arguments.js';
import type { CompilerCall } from './compiler-calls.js';
import { withDependents } from './dependents.js';
import type { BuiltFile } from './inventory.js';
import type { Listing } from './listing.js';
import { fileOutcomes } from './outcomes.js';
import type { BuildReport } from './workspace.js';

export interface Increment {
  earlier: BuildReport;
  written: string[];
  removed: string[];
  /** The files whose outputs must go, so that even a build that knows no dependencies redoes them. */
  stale: BuiltFile[];
  /** The compiler calls of the files that are not stale. */
  kept: Map<string, CompilerCall>;
  /** The files that are new to the tree or to a list, and those that a list has dropped. */
  joined: string[];
  dropped: string[];
}

const PROSE_OR_SETTINGS =
  /\.(md|rst|org|tex|bib|pdf|png|svg|css|html|nix|ya?ml|opam|cff)$|(^|\/)(\.git\w*(\/|$)|\.mailmap$|(README|LICEN[SC]E|COPYING|AUTHORS|CHANGE(S|LOG)|TODO|opam)$)/;

/** Returns undefined if the build must start from scratch. */
export async function planIncrement(
  earlier: BuildReport,
  tree: SourceTree,
  listing: Listing,
): Promise<Increment | undefined> {
  const [before, now] = [new Map(earlier.listing.entries), new Map(listing.entries)];
  const differing = [...new Set([...before.keys(), ...now.keys()])].filter(
    (path) => before.get(path) !== now.get(path),
  );
  const isPlain = (path: string) =>
    (path.endsWith('.v') || PROSE_OR_SETTINGS.test(path)) &&
    ![before, now].some((entries) => entries.get(path)?.startsWith('->'));
  // Files that a changed source wrote in the earlier build would remain, and a later step might use them.
  const isUnsafe = ({ file, call, sideEffects }: BuiltFile) =>
    call && (loadsByFlag(call.args) || (sideEffects?.writes && differing.includes(file)));
  if (earlier.editsSources || !differing.every(isPlain) || earlier.files.some(isUnsafe))
    return undefined;

  const added = differing.filter((path) => path.endsWith('.v') && !before.has(path));
  const removed = differing.filter((path) => !now.has(path));
  const namedOnlyIn = (one: Listing, other: Listing) =>
    tree.coqFiles.filter((file) => isNamed(file, one) && !isNamed(file, other));
  const joined = [...added, ...namedOnlyIn(listing, earlier.listing)];
  const dropped = namedOnlyIn(earlier.listing, listing);
  const isRelisted = String(earlier.listing.named) !== String(listing.named);
  // A generated file may be an index of the others, which no rule regenerates.
  const hasGenerated = earlier.files.some(({ file }) => !before.has(file));
  if (hasGenerated && (isRelisted || added.length + removed.length > 0)) return undefined;

  const stale = withDependents(earlier.files, [
    ...differing,
    ...dropped,
    ...earlier.files.flatMap(({ file, call, sideEffects }) =>
      call?.outcome === 'failed' || call?.admitted || sideEffects?.reads ? file : [],
    ),
    ...(await shadowedBy(joined, tree)),
  ]);
  const isStale = new Set(stale);
  return {
    earlier,
    written: [...differing, ...(isRelisted ? tree.paths.filter(isProjectFile) : [])].filter(
      (path) => now.has(path),
    ),
    removed,
    stale,
    kept: new Map(
      earlier.files.flatMap((each) =>
        each.call && !isStale.has(each) ? [[each.file, each.call]] : [],
      ),
    ),
    joined,
    dropped,
  };
}

/** Why a clean build might give other rows, as a clause. `called` are the files compiled anew. */
export function reasonToRebuild(
  { earlier, joined, dropped }: Increment,
  report: BuildReport,
  called: Set<string>,
  system: BuildPlan['system'],
): string | undefined {
  const before = new Map(earlier.files.map((each) => [each.file, each]));
  const [wasNeeded, isNeeded] = [neededIn(earlier), neededIn(report)];
  for (const { file, call, fingerprint, status } of fileOutcomes(report)) {
    const was = before.get(file);
    const isKept = call && !called.has(file);
    if (isKept && fingerprint !== was?.fingerprint) return `${file} changed and was not compiled`;
    if (isKept && wasNeeded.has(file) && !isNeeded.has(file) && !isNamed(file, report.listing))
      return `${file} may have been compiled only for a file that no longer needs it`;
    if (
      dropped.includes(file) ? call : status === 'not-built' && (was?.call ?? joined.includes(file))
    )
      return `the build may have an outdated list of files, as ${file} shows`;
  }
  // A script of several steps may stop before those whose outputs were kept.
  const goesOn = ['coq-project', 'bare', 'generated'].includes(system);
  const failsAnew = report.exitCode !== 0 && failuresIn(report) !== failuresIn(earlier);
  return failsAnew && !goesOn ? 'it fails in a new place' : undefined;
}

/** The files with a `Require` that may now refer to one of the new files. */
async function shadowedBy(joined: string[], tree: SourceTree): Promise<string[]> {
  const newNames = new Set(joined.map((file) => posix.basename(file, '.v')));
  const shadowed: string[] = [];
  for (const file of joined.length > 0 ? tree.coqFiles : []) {
    const requires = scanRequires(await tree.readText(file));
    if (requires.some(({ name }) => newNames.has(name.replace(/.*\./, '')))) shadowed.push(file);
  }
  return shadowed;
}

const namesIn = new WeakMap<Listing, Set<string>>();

/** A list in a subfolder names its files from there. */
function isNamed(file: string, listing: Listing): boolean {
  const names = namesIn.get(listing) ?? new Set(listing.named.map((each) => posix.normalize(each)));
  namesIn.set(listing, names);
  return file.split('/').some((_, i, parts) => names.has(parts.slice(i).join('/')));
}

function neededIn({ files }: BuildReport): Set<string> {
  return new Set(files.flatMap(({ call, dependencies }) => (call ? dependencies : [])));
}

function failuresIn({ files }: BuildReport): string {
  return files.flatMap(({ file, call }) => (call?.outcome === 'failed' ? file : [])).join('\0');
}
