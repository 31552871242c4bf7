/** Gives a run the declarations of the libraries that its files load, and each file its axioms. */
import { isInstalled } from '../../coq/installation.js';
import type { ReplaySummary, StoredLibrary } from '../../dataset/stored.js';
import {
  type StoredAxioms,
  storedAxiomsSchema,
  storedDeclarationsSchema,
} from '../../dataset/stored-declarations.js';
import type { TaskContext } from '../../model/progress.js';
import type { LoadedLibrary } from '../../model/records.js';
import { compareText } from '../../text/compare.js';
import type { CompilerCall } from '../../trace/compiler-calls.js';
import { outputsOf } from '../../trace/glob.js';
import type { FileResult } from '../../trace/outcomes.js';
import type { Extraction } from '../extract-file.js';
import { findLibraryDeclarations, type FoundLibraries } from './library-cache.js';
import { linkAxioms } from './link.js';

export interface LinkedRun extends Pick<FoundLibraries, 'warnings' | 'limited'> {
  libraries: StoredLibrary[];
  /** For the files that had no axioms yet. */
  summaries: Map<FileResult, ReplaySummary>;
}

/** A library, as some file loads it. `peers` has all that this file loads, by name. */
interface Loaded extends LoadedLibrary {
  call: CompilerCall;
  peers: Map<string, string>;
  /** Set if it is one of the project's files. */
  file: FileResult | undefined;
}

/** By image and path. A history would otherwise link the same libraries at every commit. */
const installedAxioms = new Map<string, StoredAxioms>();

export async function linkRun(
  extraction: Extraction,
  files: FileResult[],
  summaries: Map<FileResult, ReplaySummary>,
  task: TaskContext,
): Promise<LinkedRun> {
  const { dataset, built } = extraction;
  const loaded = loadedBy(files, summaries);
  // A file that was not extracted, as with --files, is read from its `.vo` as any library is.
  const wanted = [...loaded.values()].filter(
    ({ file }) => !(file && summaries.get(file)?.objects.declarations),
  );
  const { objects, warnings, limited } = await findLibraryDeclarations(
    extraction,
    { wanted, loaded: [...loaded.values()] },
    task,
  );

  const results = new Map<FileResult | string, StoredAxioms | null>();
  const once = async (unit: FileResult | string, work: () => Promise<StoredAxioms | null>) => {
    if (!results.has(unit)) {
      results.set(unit, null); // Ends a cycle, which a module with the name of a library can form.
      results.set(unit, await work());
    }
    return results.get(unit) ?? null;
  };
  const link = async (declarations: string, peers: Map<string, string>, own: string) =>
    linkAxioms(await dataset.objects.getJson(declarations, storedDeclarationsSchema), (name) => {
      const library = name === own ? undefined : loaded.get(peers.get(name) ?? '');
      return library && ofLoaded(library);
    });
  const ofFile = (file: FileResult, summary: ReplaySummary) =>
    once(file, async () => {
      const { axioms, declarations } = summary.objects;
      if (axioms) return dataset.objects.getJson(axioms, storedAxiomsSchema);
      return declarations ? link(declarations, peersOf(summary), file.library) : null;
    });
  const ofLoaded = ({ name, path, peers, file }: Loaded): Promise<StoredAxioms | null> => {
    const summary = file && summaries.get(file);
    if (file && summary?.objects.declarations) return ofFile(file, summary);
    return once(path, async () => {
      const [key, declarations] = [`${built.image.id} ${path}`, objects.get(path)?.declarations];
      const axioms =
        installedAxioms.get(key) ?? (declarations ? await link(declarations, peers, name) : null);
      if (axioms && isInstalled(path) && warnings.length === 0) installedAxioms.set(key, axioms);
      return axioms;
    });
  };

  // A file loads more than any that it requires, so in this order few files are in memory at once.
  const unlinked = [...summaries]
    .filter(([, { objects }]) => objects.declarations && !objects.axioms)
    .sort(([, a], [, b]) => a.libraries.length - b.libraries.length);
  const linked = new Map<FileResult, ReplaySummary>();
  for (const [file, summary] of unlinked) {
    task.signal?.throwIfAborted();
    const axioms = await ofFile(file, summary);
    if (axioms)
      linked.set(file, {
        ...summary,
        objects: { ...summary.objects, axioms: await dataset.objects.putJson(axioms) },
      });
  }

  const libraries = wanted.flatMap(({ name, path, file }): StoredLibrary | [] => {
    const own = objects.get(path);
    const place = file
      ? ({ origin: 'project', file: file.file } as const)
      : ({ origin: 'library', file: `${name.replaceAll('.', '/')}.v` } as const);
    return own ? { library: name, ...place, objects: own } : [];
  });
  return {
    libraries: libraries.sort((a, b) => compareText(a.library, b.library)),
    summaries: linked,
    warnings,
    limited,
  };
}

/** By the path of its `.vo`, each after those that it requires. */
function loadedBy(
  files: FileResult[],
  summaries: Map<FileResult, ReplaySummary>,
): Map<string, Loaded> {
  const compiled = files.filter(({ call }) => call?.outcome === 'compiled');
  const byOutput = new Map(
    compiled.flatMap((file) => (file.call ? outputsOf(file.call) : []).map((path) => [path, file])),
  );
  // dune loads another package of the same project from a copy.
  const byName = new Map(compiled.map((file) => [file.library, file]));

  const loaded = new Map<string, Loaded>();
  for (const each of files) {
    const summary = summaries.get(each);
    const fresh = summary?.libraries.filter(({ path }) => !loaded.has(path)) ?? [];
    if (!summary || !each.call || fresh.length === 0) continue;
    const peers = peersOf(summary);
    for (const { name, path } of fresh) {
      const file = isInstalled(path) ? undefined : (byOutput.get(path) ?? byName.get(name));
      loaded.set(path, { name, path, call: each.call, peers, file });
    }
  }
  return loaded;
}

function peersOf({ libraries }: ReplaySummary): Map<string, string> {
  return new Map(libraries.map(({ name, path }) => [name, path]));
}
