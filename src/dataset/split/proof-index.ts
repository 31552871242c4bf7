/** What splitting needs to know about the proofs of a dataset. */
import type { Span } from '../../model/records.js';
import { hashInputs } from '../../text/hash.js';
import { lastPartOf } from '../../text/qualified-name.js';
import type { Dataset } from '../dataset.js';
import { openStoredFile } from '../open-file.js';
import { scriptOf } from '../proof-script.js';
import type { StoredFile, StoredRun } from '../stored.js';
import { statementKeysOf } from './statement-key.js';

export interface IndexedProof extends Span {
  name: string;
  /** Two proofs that share one of these count as proofs of the same theorem. */
  keys: string[];
  /** Equal for proofs with the same statement and script. */
  content: string;
  /** These are absent unless they were asked for. */
  premises?: string[] | null;
  uses?: string[] | null;
}

const MOST_CACHED_PROOFS = 200_000;

/** Most files are the same from one commit to the next, so each is read once if memory allows. */
export class ProofIndex {
  private readonly cache = new Map<string, IndexedProof[]>();
  private cached = 0;

  constructor(
    readonly dataset: Dataset,
    private readonly options: { withPremises?: boolean } = {},
  ) {}

  /**
   * By file. A name that is unique in its run is a key too, so that a theorem is still recognized
   * in another commit after it has both moved and changed.
   */
  async ofRun(stored: StoredRun): Promise<Map<string, IndexedProof[]>> {
    const byFile: [string, IndexedProof[]][] = [];
    for (const file of stored.files) byFile.push([file.file, await this.ofFile(stored, file)]);

    const counts = new Map<string, number>();
    const nameKey = ({ name }: IndexedProof) => `${stored.run.project} ${lastPartOf(name)}`;
    for (const proof of byFile.flatMap(([, proofs]) => proofs))
      counts.set(nameKey(proof), (counts.get(nameKey(proof)) ?? 0) + 1);
    const withName = (proof: IndexedProof) =>
      counts.get(nameKey(proof)) === 1
        ? { ...proof, keys: [...proof.keys, nameKey(proof)] }
        : proof;
    return new Map(byFile.map(([file, proofs]) => [file, proofs.map(withName)]));
  }

  async ofFile({ run }: StoredRun, file: StoredFile): Promise<IndexedProof[]> {
    const id = `${file.objects.source ?? ''} ${file.objects.records ?? ''}`;
    const known = file.proofs === 0 ? [] : this.cache.get(id);
    const opened = known ? undefined : await openStoredFile(this.dataset, run, file);
    if (!opened) return known ?? [];

    const { source, records } = opened;
    const proofs = records.proofs.map((proof) => {
      const { statement, whole, premises } = scriptOf(records, proof);
      const { name, key, uses = null } = proof;
      return {
        ...whole,
        name,
        keys: statementKeysOf(source.textOf(statement), key),
        content: hashInputs([lastPartOf(name), key, source.textOf(whole)]).slice(0, 16),
        ...(this.options.withPremises && { premises, uses }),
      };
    });
    if ((this.cached += proofs.length) > MOST_CACHED_PROOFS) {
      this.cache.clear();
      this.cached = proofs.length;
    }
    this.cache.set(id, proofs);
    return proofs;
  }
}
