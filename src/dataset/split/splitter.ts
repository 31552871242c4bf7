/** Gives each proof of a dataset its part of a benchmark's split, and finds those that would leak. */
import path from 'node:path';

import { CoqtainerError } from '../../model/errors.js';
import { type Part, type PartFinder, partFinder, PARTS } from '../../model/parts.js';
import { listManifestFiles } from '../../project/manifest/folder.js';
import { Manifest } from '../../project/manifest/manifest.js';
import type { Dataset } from '../dataset.js';
import { readRecord } from './check-record.js';
import { type IndexedProof, ProofIndex } from './proof-index.js';

export class Splitter {
  readonly index: ProofIndex;
  /** For each key of a held-out theorem, the position in `PARTS` of the latest part that has it. */
  private readonly levels = new Map<string, number>();

  private constructor(
    dataset: Dataset,
    private readonly finders: Map<string, PartFinder>,
    /** Each distinct `x-split-by`, and null for a split that was written by hand. */
    readonly methods: (string | null)[],
  ) {
    this.index = new ProofIndex(dataset);
  }

  /** Throws if the benchmark has not been split. */
  static async open(dataset: Dataset, benchmark = '.'): Promise<Splitter> {
    const manifests: Manifest[] = [];
    for (const file of await listManifestFiles(benchmark))
      manifests.push(await Manifest.read(file));
    const placed = manifests.filter((manifest) => manifest.has('x-split'));
    if (placed.length === 0) {
      throw new CoqtainerError('bad-benchmark', `${path.resolve(benchmark)} has not been split.`, {
        hint: 'Run `coqtainer benchmark split` first.',
      });
    }
    const settings = placed.map((manifest) => ({ name: manifest.name, ...manifest.settingsAt() }));
    const splitter = new Splitter(
      dataset,
      new Map(
        settings.map((each) => [each.name, partFinder(each['x-split'], each['x-split-proofs'])]),
      ),
      [...new Set(settings.map((each) => each['x-split-by'] ?? null))],
    );
    await splitter.findHeldOut(dataset, placed);
    return splitter;
  }

  /** With no `proof`, the part of whatever else the file holds. */
  partOf(project: string, file: string, proof?: string): Part | undefined {
    return this.finders.get(project)?.(file, proof);
  }

  /** Whether a later part than `part` has the same theorem. What is in no part counts as training. */
  leaks({ keys }: IndexedProof, part: Part = 'train'): boolean {
    return keys.some((key) => (this.levels.get(key) ?? 0) > PARTS.indexOf(part));
  }

  /** Looks at every run, whatever an export selects, and at projects that only the benchmark knows. */
  private async findHeldOut(dataset: Dataset, manifests: Manifest[]): Promise<void> {
    for (const manifest of manifests) {
      const project = manifest.name;
      for (const { file, statements } of (await readRecord(manifest))?.files ?? [])
        for (const [name, ...keys] of statements)
          this.holdOut(keys, this.partOf(project, file, name));
      if (manifest.settingsAt()['x-split'] === 'train' && !manifest.has('x-split-proofs')) continue;
      for await (const stored of dataset.runs({ project })) {
        for (const [file, proofs] of await this.index.ofRun(stored))
          for (const { name, keys } of proofs) this.holdOut(keys, this.partOf(project, file, name));
      }
    }
  }

  private holdOut(keys: string[], part: Part = 'train'): void {
    const level = PARTS.indexOf(part);
    for (const key of keys) if (level > (this.levels.get(key) ?? 0)) this.levels.set(key, level);
  }
}

/** The split of `benchmark`, or else of the current folder. Undefined if none was asked for and there is none. */
export async function findSplitter(
  dataset: Dataset,
  { benchmark, split }: { benchmark?: string; split?: Part },
): Promise<Splitter | undefined> {
  try {
    return await Splitter.open(dataset, benchmark);
  } catch (error) {
    const hasNone = error instanceof CoqtainerError && error.code === 'bad-benchmark';
    if (hasNone && benchmark === undefined && split === undefined) return undefined;
    throw error;
  }
}
