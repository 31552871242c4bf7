/** A dataset in the layout of the LeanDojo Benchmark, which ReProver and its successors read. */
import path from 'node:path';

import { Dataset, runName } from '../dataset/dataset.js';
import { type ExportOptions, noSuchRun, reportLeaks, type Tally } from '../dataset/export.js';
import { openFiles } from '../dataset/open-file.js';
import { findOrigin } from '../dataset/origin.js';
import { Selection } from '../dataset/split/selection.js';
import { findSplitter } from '../dataset/split/splitter.js';
import type { StoredRun } from '../dataset/stored.js';
import { writeAtomically } from '../files/atomic-write.js';
import { packageVersion } from '../files/locations.js';
import { writeFolder } from '../files/output-folder.js';
import { PARTS } from '../model/parts.js';
import type { TaskContext } from '../model/progress.js';
import { plural } from '../text/wording.js';
import { publicSource } from './card.js';
import { Corpus } from './leandojo-corpus.js';
import { theoremsOf } from './leandojo-theorems.js';

export interface LeanDojoOptions extends ExportOptions, TaskContext {}

export interface LeanDojoResult {
  /** Whether a benchmark divided the theorems. If not, all are in `train.json`. */
  is_split: boolean;
  /** Paths are relative to the folder. `rows` counts theorems, and for the corpus files. */
  files: { path: string; rows: number }[];
}

const SPLIT_FILES = { train: 'train.json', valid: 'val.json', test: 'test.json' };

/** Writes `corpus.jsonl`, `metadata.json` and the theorems of each part to `folder`. */
export async function exportLeanDojo(
  folder: string,
  options: LeanDojoOptions = {},
): Promise<LeanDojoResult> {
  const dataset = await Dataset.open(options.dataset);
  const splitter = await findSplitter(dataset, options);
  const runs: StoredRun['run'][] = [];
  for await (const { run } of dataset.runs(options)) runs.push(run);
  if (runs.length === 0) throw noSuchRun(dataset);
  // With several runs, two files may have one path.
  const prefixOf = (run: StoredRun['run']) => (runs.length > 1 ? `${runName(run)}/` : '');
  const splitFolder = splitter?.methods.some((method) => method?.startsWith('premise'))
    ? 'novel_premises'
    : 'random';

  async function* corpusLines(): AsyncGenerator<object> {
    const written = new Set<string>();
    for await (const stored of dataset.runs(options))
      yield* (await Corpus.of(dataset, stored, prefixOf(stored.run))).lines(written);
  }

  async function* theorems(selection: Selection): AsyncGenerator<object> {
    const tally: Tally = { leaks: 0 };
    for await (const stored of dataset.runs(options)) {
      const selected = await selection.ofRun(stored);
      if (!selected) continue;
      const corpus = await Corpus.of(dataset, stored, prefixOf(stored.run));
      const url = publicSource(await findOrigin(dataset, stored.run));
      for await (const file of openFiles(dataset, selected, {})) {
        options.signal?.throwIfAborted();
        for (const { start, theorem } of theoremsOf(file, corpus, url)) {
          const fate = selected.fateAt(file.id.file, start);
          if (fate === 'leak') tally.leaks++;
          if (fate === 'kept') yield theorem;
        }
      }
    }
    reportLeaks(plural(tally.leaks, 'proof'), tally, selection, options);
  }

  return writeFolder(
    folder,
    ['corpus.jsonl', 'metadata.json', 'random', 'novel_premises'],
    async (draft) => {
      const files = [await writeJsonItems(draft, 'corpus.jsonl', corpusLines())];
      for (const name of PARTS) {
        const isWanted = splitter ? (options.split ?? name) === name : name === 'train';
        const selection =
          isWanted && (await Selection.open(dataset, options, splitter && { splitter, name }));
        files.push(
          await writeJsonItems(
            draft,
            `${splitFolder}/${SPLIT_FILES[name]}`,
            selection ? theorems(selection) : [],
          ),
        );
      }
      await writeAtomically(
        path.join(draft, 'metadata.json'),
        `${JSON.stringify(await metadataOf(dataset, runs, splitter?.methods), null, 2)}\n`,
      );
      return { is_split: splitter !== undefined, files };
    },
  );
}

/** The time is that of the newest commit, so that the same dataset gives the same bytes. */
async function metadataOf(
  dataset: Dataset,
  runs: StoredRun['run'][],
  split: (string | null)[] = [],
): Promise<object> {
  const sources = [];
  for (const run of runs) {
    const { project, commit, coq, license } = run;
    sources.push({
      url: publicSource(await findOrigin(dataset, run)),
      commit,
      project,
      coq,
      license,
    });
  }
  return {
    creation_time:
      runs
        .flatMap(({ commit_date }) => commit_date ?? [])
        .sort()
        .at(-1) ?? null,
    from_repo: { url: sources[0]?.url, commit: sources[0]?.commit },
    leandojo_version: null,
    coqtainer_version: packageVersion(),
    split,
    runs: sources,
  };
}

/** As JSON Lines, or as one array, according to the file's name. */
async function writeJsonItems(
  folder: string,
  name: string,
  items: AsyncIterable<object> | Iterable<object>,
): Promise<LeanDojoResult['files'][number]> {
  const isArray = name.endsWith('.json');
  let rows = 0;
  async function* text() {
    if (isArray) yield '[';
    for await (const item of items) {
      yield isArray
        ? `${rows > 0 ? ',' : ''}\n${JSON.stringify(item)}`
        : `${JSON.stringify(item)}\n`;
      rows++;
    }
    if (isArray) yield '\n]\n';
  }
  await writeAtomically(path.join(folder, name), text());
  return { path: name, rows };
}
