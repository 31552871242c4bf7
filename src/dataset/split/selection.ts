/** Decides which rows of a run an export has, for `--split` and `--distinct`. */
import { partitionPoint } from '../../collections/binary-search.js';
import { CoqtainerError } from '../../model/errors.js';
import { type Part, PARTS, UNASSIGNED } from '../../model/parts.js';
import type { Span } from '../../model/records.js';
import type { Dataset, RunFilter } from '../dataset.js';
import { oldestFirst } from '../history-order.js';
import type { StoredRun } from '../stored.js';
import { type IndexedProof, ProofIndex } from './proof-index.js';
import { Splitter } from './splitter.js';

export interface SelectionOptions extends RunFilter {
  split?: Part;
  benchmark?: string;
  distinct?: boolean;
}

/** `elsewhere` is in another part, `leak` is about a theorem of a later one, and `copy` is in an earlier commit. */
export type Fate = 'kept' | 'elsewhere' | 'leak' | 'copy';

export interface SelectedRun extends StoredRun {
  /** What becomes of a row that starts at this offset of a file. */
  fateAt(file: string, start: number | null): Fate;
}

interface SplitPart {
  splitter: Splitter;
  name: Part | typeof UNASSIGNED;
}

export class Selection {
  private readonly index: ProofIndex;
  /** For each proof's project and content, the first commit that has it. */
  private firstCommits: Map<string, string | null> | undefined;

  private constructor(
    dataset: Dataset,
    readonly part: SplitPart | undefined,
  ) {
    this.index = part?.splitter.index ?? new ProofIndex(dataset);
  }

  /** `part` takes the place of the option `split`. */
  static async open(
    dataset: Dataset,
    options: SelectionOptions,
    part?: SplitPart,
  ): Promise<Selection> {
    const { split, benchmark, distinct } = options;
    if (split !== undefined && !PARTS.includes(split)) {
      throw new CoqtainerError('usage', `A split has no part "${split}".`, {
        hint: `Give one of: ${PARTS.join(', ')}.`,
      });
    }
    part ??= split && { splitter: await Splitter.open(dataset, benchmark), name: split };
    const selection = new Selection(dataset, part);
    if (distinct) await selection.findFirstCommits(options);
    return selection;
  }

  /** With only the files that have a row in it. Undefined if that leaves none. */
  async ofRun(stored: StoredRun): Promise<SelectedRun | undefined> {
    if (!this.part && !this.firstCommits) return { ...stored, fateAt: () => 'kept' };
    const fates = new Map<string, (Span & { fate: Fate })[]>();
    for (const [file, proofs] of await this.index.ofRun(stored)) {
      const spans = outermost(proofs).map((group) => ({
        ...group[0],
        fate: this.fateOf(stored, file, group),
      }));
      if (this.hasFile(stored.run.project, file) || spans.some(({ fate }) => fate !== 'elsewhere'))
        fates.set(file, spans);
    }
    if (this.part && fates.size === 0) return undefined;

    const fateAt = (file: string, offset: number | null) => {
      const spans = fates.get(file) ?? [];
      const around =
        offset === null ? undefined : spans[partitionPoint(spans, ({ end }) => end <= offset)];
      if (around && around.start <= (offset ?? 0)) return around.fate;
      return this.hasFile(stored.run.project, file) ? 'kept' : 'elsewhere';
    };
    return { ...stored, files: stored.files.filter(({ file }) => fates.has(file)), fateAt };
  }

  /** Whether the rows of a file that are in no proof are selected. */
  hasFile(project: string, file: string): boolean {
    const { part } = this;
    return !part || (part.splitter.partOf(project, file) ?? UNASSIGNED) === part.name;
  }

  /** A proof's text holds those that are nested in it, so they share its fate. */
  private fateOf({ run }: StoredRun, file: string, [proof, ...nested]: NestedProofs): Fate {
    if (this.part) {
      const { splitter, name } = this.part;
      const own = splitter.partOf(run.project, file, proof.name);
      if ((own ?? UNASSIGNED) !== name) return 'elsewhere';
      if ([proof, ...nested].some((each) => splitter.leaks(each, own))) return 'leak';
    }
    const first = this.firstCommits?.get(`${run.project} ${proof.content}`);
    return first === undefined || first === run.commit ? 'kept' : 'copy';
  }

  private async findFirstCommits(filter: RunFilter): Promise<void> {
    const { dataset } = this.index;
    const firsts = new Map<string, string | null>();
    for (const id of await oldestFirst(dataset, filter)) {
      const stored = await dataset.findRun(id);
      if (!stored) continue;
      for (const [file, proofs] of await this.index.ofRun(stored)) {
        for (const group of outermost(proofs)) {
          const key = `${id.project} ${group[0].content}`;
          if (!firsts.has(key) && this.fateOf(stored, file, group) === 'kept')
            firsts.set(key, id.commit);
        }
      }
    }
    this.firstCommits = firsts;
  }
}

type NestedProofs = [outer: IndexedProof, ...nested: IndexedProof[]];

function outermost(proofs: IndexedProof[]): NestedProofs[] {
  const groups: NestedProofs[] = [];
  for (const proof of proofs) {
    const last = groups.at(-1);
    if (last && proof.start < last[0].end) last.push(proof);
    else groups.push([proof]);
  }
  return groups;
}
