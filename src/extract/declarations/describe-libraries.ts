/** Works out and stores the declarations of libraries that are not in the cache. */
import { posix } from 'node:path';

import { groupBy } from '../../collections/group.js';
import { mapLimited } from '../../collections/map-limited.js';
import type { SentDeclaration } from '../../coq/declared.js';
import type { Invocation, ProverError } from '../../coq/prover.js';
import { chooseProver, startProver } from '../../coq/start-prover.js';
import type { LibraryObjects } from '../../dataset/stored.js';
import type { StoredDeclarations } from '../../dataset/stored-declarations.js';
import type { TaskContext } from '../../model/progress.js';
import type { LoadedLibrary } from '../../model/records.js';
import { SourceText } from '../../model/source-text.js';
import { resolveRequire } from '../../project/libraries.js';
import { scanRequires } from '../../project/requires.js';
import { copyOut } from '../../runtime/transfer.js';
import { decode } from '../../text/encoding.js';
import { type Glob, parseGlob } from '../../trace/glob.js';
import type { Extraction } from '../extract-file.js';
import { type LibraryGraph, LibraryInspector, routesTo } from './inspect.js';
import { placeDeclarations } from './place.js';

export interface WantedLibrary extends LoadedLibrary {
  /** How to start a Coq that can load it. */
  invocation: Invocation;
}

interface LibraryTexts {
  source?: Buffer;
  glob?: Glob;
}

/** Fewer than this are not worth the start of another prover. */
const FEWEST_PER_PROVER = 20;

/** The files that decide a library's declarations. Only the first is always there. */
export function filesOf({ path }: LoadedLibrary): [compiled: string, source: string, glob: string] {
  const stem = path.slice(0, path.length - posix.extname(path).length);
  return [path, `${stem}.v`, `${stem}.glob`];
}

/** `loaded` has all that `wanted` may require, each after those that it requires itself. */
export async function describeLibraries(
  { built, installation, dataset, sentenceTimeout }: Extraction,
  { wanted, loaded }: { wanted: WantedLibrary[]; loaded: LoadedLibrary[] },
  onResult: (library: WantedLibrary, result: LibraryObjects | ProverError) => Promise<void>,
  { onProgress, signal }: TaskContext,
): Promise<void> {
  if (wanted.length === 0) return;
  const texts = await readTexts(built, loaded);
  const graph = graphOf(loaded, texts);
  // It starts faster than sertop, and no syntax tree is needed.
  const backend = chooseProver(installation, installation.coqidetop ? 'coqidetop' : undefined);
  const options = { installation, library: 'Inspector', asts: false, timeout: sentenceTimeout };

  const shares = [
    ...groupBy(wanted, ({ invocation }) => JSON.stringify(invocation)).values(),
  ].flatMap((group) => {
    const byName = new Map(group.map((library) => [library.name, library]));
    const tasks = routesTo([...byName.keys()], graph).flatMap((route) => {
      const library = byName.get(route.at(-1) ?? '');
      return library ? { library, route } : [];
    });
    const size = Math.max(FEWEST_PER_PROVER, Math.ceil(tasks.length / built.limits.jobs));
    return [...groupBy(tasks.entries(), ([i]) => Math.floor(i / size)).values()].map((share) =>
      share.map(([, task]) => task),
    );
  });

  let done = 0;
  await mapLimited(shares, built.limits.jobs, async (tasks) => {
    const invocation = tasks[0]?.library.invocation;
    if (!invocation) return;
    await using inspector = new LibraryInspector(
      () => startProver(backend, built.sandbox, invocation, options),
      graph,
    );
    for (const { library, route } of tasks) {
      signal?.throwIfAborted();
      const text = `Listing the declarations of ${library.name}`;
      onProgress?.({ type: 'activity', text, done: ++done, total: wanted.length });
      const sent = await inspector.inspect(route);
      signal?.throwIfAborted();
      const own = texts.get(library.path) ?? {};
      await onResult(
        library,
        sent instanceof Error
          ? sent
          : {
              source: own.source ? await dataset.objects.put(own.source) : null,
              declarations: await dataset.objects.putJson(storedFormOf(library.name, sent, own)),
            },
      );
    }
  });
}

/** By the path of the `.vo`. */
async function readTexts(
  { sandbox }: Extraction['built'],
  loaded: LoadedLibrary[],
): Promise<Map<string, LibraryTexts>> {
  const texts = new Map<string, LibraryTexts>(loaded.map(({ path }) => [path, {}]));
  const owners = new Map(
    loaded.flatMap((library) =>
      filesOf(library)
        .slice(1)
        .map((path) => [path, library.path]),
    ),
  );
  // Each source arrives before its glob, which is much larger and is not kept whole.
  for await (const { path, content } of copyOut(sandbox, [...owners.keys()])) {
    const own = texts.get(owners.get(path) ?? '') ?? {};
    const glob = own.source && parseGlob(content, own.source);
    if (path.endsWith('.v')) own.source = content;
    else if (glob)
      own.glob = { ...glob, references: glob.references.filter(({ kind }) => kind === 'lib') };
  }
  return texts;
}

function graphOf(loaded: LoadedLibrary[], texts: Map<string, LibraryTexts>): LibraryGraph {
  const graph: LibraryGraph = new Map();
  for (const { name, path } of loaded) {
    const { source, glob } = texts.get(path) ?? {};
    // The nearest come first, since a short name most likely means one of the same package.
    const earlier = [...graph.keys()]
      .reverse()
      .map((each) => ({ file: '', name: each, implicit: true }));
    const required =
      glob?.references.map(({ library }) => library) ??
      scanRequires(decode(source ?? Buffer.alloc(0))).flatMap(
        (each) => resolveRequire(each, earlier)?.name ?? [],
      );
    if (!graph.has(name))
      graph.set(
        name,
        [...new Set(required)].filter((each) => graph.has(each)),
      );
  }
  return graph;
}

function storedFormOf(
  library: string,
  sent: SentDeclaration[],
  { source, glob }: LibraryTexts,
): StoredDeclarations {
  const spans = source ? placeDeclarations(library, sent, new SourceText(source), glob) : [];
  const declarations = sent.map(({ name, kind, type = null, assumes = [], needs = [] }, i) => ({
    name,
    kind,
    type,
    span: spans[i] ?? null,
    assumes,
    needs,
  }));
  return { isComplete: true, declarations, proofs: [], imports: [] };
}
