/** Reads the tasks of a port from its two runs. It needs no Coq, since the runs have all the answers. */
import type { Dataset } from '../../dataset/dataset.js';
import { isFinished } from '../../dataset/fields.js';
import { goalsAfterEach, type OpenFile, openStoredFile } from '../../dataset/open-file.js';
import type { StoredRepair } from '../../dataset/repair-store.js';
import type { StoredFile, StoredRun } from '../../dataset/stored.js';
import { withDependents } from '../../trace/dependents.js';
import type { Change } from '../align.js';
import { Causes } from '../causes.js';
import { withIds } from '../changes.js';
import { commandsOf } from '../commands.js';
import { Renames } from '../renames.js';
import { tagsOf } from '../tags.js';
import { toStoredRepair } from '../to-stored-repair.js';
import { unchecked } from '../variants/results.js';
import type { VariantResult } from '../variants/variant.js';
import { AlteredNames } from './altered-names.js';

interface Break extends Change {
  result: VariantResult;
}

export async function portedRepairs(
  dataset: Dataset,
  old: StoredRun,
  next: StoredRun,
): Promise<StoredRepair[]> {
  const twins = new Map(next.files.map((each) => [each.file, each]));
  const altered = new AlteredNames();
  const breaks: Break[] = [];
  for (const file of withDependents(old.files, twins.keys())) {
    const twin = twins.get(file.file);
    if (file.status !== 'ok' || twin?.objects.source !== file.objects.source) continue;
    const before = await open(dataset, old, file);
    const after = await open(dataset, next, twin);
    if (before && after) breaks.push(...breaksIn(before, after, altered));
  }

  const causes = await Causes.between(dataset, old, next, breaks);
  const { project, coq, detail } = next.run;
  const pair = { old: old.run, new: next.run, detail };
  const target = project === old.run.project ? coq : `${coq} ${project}`;
  return withIds(breaks, target).map((each) => {
    const description = { tags: tagsOf(each, pair, 'ported'), causes: causes?.of(each.old) };
    return toStoredRepair(each, description, each.result, pair);
  });
}

type Side = OpenFile & { stored: StoredFile };

async function open(
  dataset: Dataset,
  { run }: StoredRun,
  stored: StoredFile,
): Promise<Side | undefined> {
  const extras = stored.status !== 'ok' && run.detail === 'full' ? ['terms' as const] : [];
  const options = { reads: ['declarations'] as const, with: extras };
  const opened = await openStoredFile(dataset, run, stored, options);
  return opened && { ...opened, stored };
}

function* breaksIn(before: Side, after: Side, altered: AlteredNames): Generator<Break> {
  const commandsIn = ({ stored, source, records }: Side) => commandsOf({ stored, source }, records);
  const twins = new Map(commandsIn(after).map((each) => [each.start, each]));
  const admitted = new Map(after.records.proofs.map((each) => [each.statement, each.admitted]));
  const finished = before.records.proofs.filter(({ status }) => isFinished(status));
  const worked = new Set(finished.map(({ statement }) => statement));
  const keepsType = typeTest(before, after);
  let goalsAfter: ReturnType<typeof goalsAfterEach> | undefined;

  for (const old of commandsIn(before)) {
    const next = twins.get(old.start);
    const error = next && admitted.get(next.first)?.error;
    const suspect = altered.firstUsedBy(old);
    if (error ?? suspect) altered.add(old, keepsType);
    if (!next || !error || !worked.has(old.first)) continue;

    goalsAfter ??= goalsAfterEach(after);
    const reason = `It uses ${suspect ?? ''}, which is not the same with the broken proofs admitted.`;
    const result: VariantResult = suspect
      ? unchecked(reason)
      : {
          verdict: 'fails',
          error: { ...error, file: after.id.file },
          goals: goalsAfter(next.last),
        };
    yield { old, new: next, renames: new Renames(), result };
  }
}

/** Returns a test of whether a name has the same type on both sides, once its sections are closed. */
function typeTest(...sides: Side[]): (name: string) => boolean {
  const [before, after] = sides.map(
    ({ declarations }) => new Map(declarations?.declarations.map(({ name, type }) => [name, type])),
  );
  return (name) => typeof before?.get(name) === 'string' && before.get(name) === after?.get(name);
}
