/** Finds a repair's two commands in the dataset. */
import type { Dataset } from '../dataset/dataset.js';
import type { RunId } from '../dataset/fields.js';
import {
  type RepairEntry,
  RepairStore,
  runOfRepair,
  type StoredRepair,
} from '../dataset/repair-store.js';
import { readCommands } from '../repair/changes.js';
import type { Command } from '../repair/commands.js';
import { Refusal } from './verdict.js';
import type { Repair } from './vetting.js';

export interface FoundRepair extends Repair {
  project: string;
  /** That of the new commit, or of the port. */
  run: RunId;
  isPorted: boolean;
}

export class RepairFinder {
  private constructor(
    private readonly dataset: Dataset,
    private readonly entries: Map<string, RepairEntry>,
  ) {}

  /** If several forks have the same repair, the one in `project` is used. */
  static async open(dataset: Dataset, project: string): Promise<RepairFinder> {
    const store = new RepairStore(dataset);
    const all = [...(await store.distinct()), ...(await store.distinct({ project }))];
    return new RepairFinder(dataset, new Map(all.map((entry) => [entry.id, entry])));
  }

  async find(id: string): Promise<FoundRepair> {
    const { dataset } = this;
    const entry = this.entries.get(id);
    if (!entry) throw new Refusal(`${dataset.folder} has no repair ${id}.`);
    const mined = await new RepairStore(dataset).read(entry);
    if (mined.members)
      throw new Refusal(`${id} is a group. Judge each of its \`members\` by that repair's own id.`);
    const [old, next] = [await this.commandOf(mined, 'old'), await this.commandOf(mined, 'new')];
    const [run, isPorted] = [runOfRepair(mined, 'new'), mined.new_text === null];
    if (old && next) return { project: mined.project, run, isPorted, old, new: next };
    throw new Refusal(`${dataset.folder} has no repair ${id} with both of its runs.`);
  }

  private async commandOf(mined: StoredRepair, side: 'old' | 'new'): Promise<Command | undefined> {
    const { file, objects, first } = mined[side];
    const run = runOfRepair(mined, side);
    const stored = (await this.dataset.findRun(run))?.files.find((each) => each.file === file);
    const commands = stored && (await readCommands(this.dataset, run, { ...stored, objects }));
    return commands?.find((each) => each.first === first);
  }
}
