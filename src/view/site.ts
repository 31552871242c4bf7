/** A dataset as the files of a site. `serve.ts` makes each when asked, and `write-site.ts` makes them all. */
import path from 'node:path';

import { groupBy } from '../collections/group.js';
import {
  Dataset,
  type DatasetQuery,
  isRestrictive,
  type RunFilter,
  runName,
} from '../dataset/dataset.js';
import { noSuchRun } from '../dataset/export.js';
import { type RepairEntry, RepairStore, runOfRepair } from '../dataset/repair-store.js';
import { fileRecordsSchema, HASH, type StoredRun } from '../dataset/stored.js';
import { storedAxiomsSchema } from '../dataset/stored-declarations.js';
import { repairsTable } from '../dataset/tables/repairs.js';
import type { TaskContext } from '../model/progress.js';
import { SourceText } from '../model/source-text.js';
import { termTableSchema } from '../term/schema.js';
import {
  type Kind,
  logId,
  type Overview,
  RECEIVER,
  type Resources,
  type RunSummary,
} from './data.js';
import { fileContentOf } from './file-content.js';
import { describeDamage } from './problems.js';
import { logTail, runDataOf, summaryOf } from './run-data.js';
import { RunIndexes } from './run-index.js';
import { StatisticsBuilder } from './statistics.js';

export const PAGE_FILES = ['index.html', 'page.css', 'page.js'];

type Readers = { [K in Kind]: (id: string) => Promise<Resources[K] | undefined> };

/** A snapshot of the runs and repairs that existed when it was opened. */
export class Site {
  private readonly runs: Map<string, RunSummary>;

  private constructor(
    private readonly dataset: Dataset,
    private readonly overview: Overview,
    private readonly repairs: Map<string, RepairEntry>,
    private readonly indexes: RunIndexes,
  ) {
    this.runs = new Map(overview.runs.map((run) => [run.key, run]));
  }

  static async open(query: DatasetQuery, earlier?: Site): Promise<Site> {
    const dataset = await Dataset.open(query.dataset);
    const entries = await new RepairStore(dataset).distinct(query);
    const repairs = new Map(entries.map((entry) => [entry.id, entry]));
    return new Site(
      dataset,
      await overviewOf(dataset, query),
      repairs,
      earlier?.indexes ?? new RunIndexes(),
    );
  }

  /** The script for one resource, or undefined if there is no such resource. */
  async script(kind: string, id: string, { onProgress }: TaskContext): Promise<string | undefined> {
    if (!Object.hasOwn(this.readers, kind)) return undefined;
    try {
      const data = await this.readers[kind as Kind](id);
      // The data is passed as a JSON string, which a browser parses faster than an object literal.
      return data && `${RECEIVER}(${JSON.stringify(JSON.stringify(data))});\n`;
    } catch (error) {
      const text = describeDamage(this.dataset, error);
      onProgress?.({ type: 'warning', text });
      return `${RECEIVER}(null, ${JSON.stringify(text)});\n`;
    }
  }

  /** Every resource that the page can ask for. A file that several runs share is yielded once. */
  async *resources(): AsyncGenerator<[Kind, string?]> {
    yield* [['overview'], ['statistics'], ['repairs']] as [Kind][];
    for (const id of this.repairs.keys()) yield ['repair', id];
    const seen = new Set<string>();
    for (const key of this.runs.keys()) {
      const data = await this.readers.run(key);
      yield ['run', key];
      yield ['names', key];
      yield ['library', key];
      for (const name of data?.logs ?? []) yield ['log', logId(key, name)];
      for (const file of data?.files ?? []) {
        for (const kind of ['content', 'terms'] as const) {
          const id = file[kind];
          if (id && !seen.has(id)) yield [kind, id];
          if (id) seen.add(id);
        }
      }
    }
  }

  private readonly readers: Readers = {
    overview: () => Promise.resolve(this.overview),
    statistics: async () => {
      const builder = new StatisticsBuilder();
      const problems: string[] = [];
      for (const key of this.overview.featured) {
        const index = await this.withRun(key, this.indexes.of);
        if (index) builder.include(index.statistics);
        problems.push(...(index?.problems ?? []));
      }
      return { ...builder.build(), problems };
    },
    run: (key) => this.withRun(key, runDataOf),
    names: async (key) => {
      const index = await this.withRun(key, this.indexes.of);
      return index && { names: index.names, problems: index.problems };
    },
    library: async (key) => (await this.withRun(key, this.indexes.of))?.library,
    log: async (id) => {
      const key = id.slice(0, id.lastIndexOf('+'));
      const data = await this.readers.run(key);
      const name = data?.logs.find((each) => logId(key, each) === id);
      return data && name ? logTail(path.join(this.dataset.logFolder(data.run), name)) : undefined;
    },
    content: async (id) => {
      const hashes = id.split('+');
      const [source = '', records, axioms] = hashes;
      if (!hashes.every((hash) => HASH.test(hash))) return undefined;
      const { objects } = this.dataset;
      return fileContentOf(
        new SourceText(await objects.get(source)),
        records ? await objects.getJson(records, fileRecordsSchema) : undefined,
        axioms ? await objects.getJson(axioms, storedAxiomsSchema) : undefined,
      );
    },
    terms: async (id) =>
      HASH.test(id) ? this.dataset.objects.getJson(id, termTableSchema) : undefined,
    repairs: async () => {
      const list: Resources['repairs'] = { repairs: [], problems: [] };
      for (const entry of this.repairs.values()) {
        try {
          const { id, project, file, name, new_commit, verdict, tags } = await this.repair(entry);
          list.repairs.push({ id, project, file, name, new_commit, verdict, tags });
        } catch (error) {
          list.problems.push(describeDamage(this.dataset, error));
        }
      }
      return list;
    },
    repair: async (id) => {
      const entry = this.repairs.get(id);
      if (!entry) return undefined;
      const repair = await this.repair(entry);
      const old = runName(runOfRepair(repair, 'old'));
      return {
        ...(await repairsTable.rowOfRepair(this.dataset, repair, {})),
        old_run: this.runs.has(old) ? old : null,
        old_sentence: repair.old.first,
        new_run: runName(runOfRepair(repair, 'new')),
      };
    },
  };

  private repair(entry: RepairEntry) {
    return new RepairStore(this.dataset).read(entry);
  }

  private async withRun<T>(key: string, read: (dataset: Dataset, stored: StoredRun) => Promise<T>) {
    const id = this.runs.get(key);
    const stored = id && (await this.dataset.findRun(id));
    return stored && read(this.dataset, stored);
  }
}

async function overviewOf(dataset: Dataset, filter: RunFilter): Promise<Overview> {
  const runs: RunSummary[] = [];
  for await (const stored of dataset.runs(filter)) runs.push(await summaryOf(dataset, stored));
  if (runs.length === 0 && isRestrictive(filter)) throw noSuchRun(dataset);
  const featured = [...groupBy(runs, ({ project }) => project).values()].map(
    (own) => own.reduce((best, run) => (run.sentences > best.sentences ? run : best)).key,
  );
  return { name: path.basename(path.resolve(dataset.folder)), runs, featured };
}
