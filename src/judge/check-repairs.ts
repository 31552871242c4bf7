/** Judges proposed repairs by substituting each for a command in the commit that repaired it. */
import { groupBy } from '../collections/group.js';
import type { CommandContext } from '../dataset/context.js';
import type { RunId } from '../dataset/fields.js';
import { DEFAULT_VARIANT_TIMEOUT } from '../options/history.js';
import type { CheckSettings } from '../options/sessions.js';
import { testVariants } from '../repair/variants/test-variants.js';
import type { Variant, VariantResult } from '../repair/variants/variant.js';
import { openBuilt, type OpenProject } from '../session/open-project.js';
import type { RepairAttempt, Subject } from './attempts.js';
import { type FoundRepair, RepairFinder } from './find-repair.js';
import type { Rules } from './judge-proof.js';
import { LaterStatements } from './later-statements.js';
import { sessionSettingsOf, type SourceCommits } from './source-commits.js';
import { Refusal, refuseAttempt, rejected, type Verdict, verdict } from './verdict.js';
import { vetRepair } from './vet-repair.js';
import type { Vetted } from './vetting.js';

interface Waiting extends RepairAttempt {
  rules: Rules;
  subject: Subject;
  resolve: (verdict: Verdict) => void;
  reject: (error: unknown) => void;
}

type Located = Waiting & FoundRepair;

/** A commit takes every core, so the attempts that come meanwhile form the next batch. */
export class RepairJudge {
  private readonly waiting: Waiting[] = [];
  private working = Promise.resolve();
  private finder: Promise<RepairFinder> | undefined;

  constructor(
    private readonly commits: SourceCommits,
    private readonly settings: CheckSettings,
    private readonly context: CommandContext,
  ) {}

  /** It adds to `subject` where the repair is. */
  judge(attempt: RepairAttempt, rules: Rules, subject: Subject): Promise<Verdict> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ ...attempt, rules, subject, resolve, reject }) === 1)
        this.working = this.working.then(() => this.judgeBatch());
    });
  }

  /** Waits for the batch that is under way. */
  finish(): Promise<void> {
    return this.working;
  }

  private async judgeBatch(): Promise<void> {
    const finder = (this.finder ??= this.openFinder());
    await Promise.allSettled([finder]);
    const located: Located[] = [];
    for (const [id, attempts] of groupBy(this.waiting.splice(0), ({ repair }) => repair)) {
      await failingAll(attempts, async () => {
        const found = await (await finder).find(id);
        const { project, run, new: command } = found;
        const where = { ...run, project, file: command.file.stored.file, name: command.name };
        for (const attempt of attempts) {
          Object.assign(attempt.subject, where);
          located.push({ ...attempt, ...found });
        }
      });
    }
    const batches = groupBy(located, ({ run, isPorted }) => JSON.stringify([run, isPorted]));
    for (const attempts of batches.values()) {
      const [first] = attempts;
      if (!first) continue;
      const { run, isPorted } = first;
      await failingAll(attempts, () =>
        isPorted ? this.judgeInPort(run, attempts) : this.judgeInCommit(run, attempts),
      );
    }
  }

  private async openFinder(): Promise<RepairFinder> {
    const dataset = await this.context.dataset();
    return RepairFinder.open(dataset, await this.commits.projectName());
  }

  /** Other proofs of a port are broken too, so the rest of the project is not compiled. */
  private async judgeInPort(run: RunId, attempts: Located[]): Promise<void> {
    await using project = await this.commits.openPort(run);
    for (const [file, ofFile] of groupBy(attempts, (attempt) => attempt.new.file.stored.file))
      for (const [attempt, vetted] of await this.vetAll(project, file, ofFile))
        attempt.resolve(vetted.verdict);
  }

  private async judgeInCommit({ commit, ...id }: RunId, attempts: Located[]): Promise<void> {
    const { settings, context } = this;
    context.signal?.throwIfAborted();
    const repository = await this.commits.repository();
    if (commit === null || !(await repository.has(commit)))
      throw new Refusal(
        `${repository.identity.origin} lacks the repair's commit, ${commit ?? ''}.`,
      );
    const run = { ...id, commit };
    const built = await this.commits.rebuild(run);
    await using project = await openBuilt(run, built, sessionSettingsOf(settings), context);

    const later = new LaterStatements(built);
    const variants: (Variant & { settle: (result: VariantResult) => void })[] = [];
    for (const [file, ofFile] of groupBy(attempts, (attempt) => attempt.new.file.stored.file)) {
      for (const [attempt, vetted] of await this.vetAll(project, file, ofFile)) {
        let objection: string | undefined;
        const inspect: Variant['inspect'] = async (sandbox, files) => {
          objection = await later.objectionTo(sandbox, files, vetted.effects);
        };
        variants.push({
          ...vetted.variant,
          ...(vetted.effects.length > 0 && { inspect }),
          settle: (result) => attempt.resolve(finalVerdict(vetted.verdict, result, objection)),
        });
      }
    }
    // Checking the rest of the project does not count against the attempt's time limit.
    const timeout = Math.max(settings.attempt.timeout, DEFAULT_VARIANT_TIMEOUT);
    await testVariants(
      built,
      variants,
      { ...settings.prover, timeout, detail: 'text', signal: context.signal },
      (variant, result) => variant.settle(result),
    );
  }

  /** Settles the attempts that fail already, and returns the others. */
  private async vetAll(
    project: OpenProject,
    file: string,
    attempts: Located[],
  ): Promise<[Located, Vetted][]> {
    const passed: [Located, Vetted][] = [];
    await failingAll(attempts, async () => {
      await using session = await project.open(file).catch(refuseAttempt);
      for (const attempt of attempts.sort((a, b) => b.new.start - a.new.start)) {
        await failingAll([attempt], async () => {
          if (!session.inspection.source.equals(attempt.new.file.source.bytes))
            throw new Refusal(`The repair is for another version of ${file}.`);
          const vetted = await vetRepair(session, attempt, attempt.script, attempt.rules).catch(
            refuseAttempt,
          );
          if ('variant' in vetted) passed.push([attempt, vetted]);
          else attempt.resolve(vetted);
        });
      }
    });
    return passed;
  }
}

/** Gives an error of `work` to those of the attempts that have no verdict yet. */
async function failingAll(attempts: Waiting[], work: () => Promise<void>): Promise<void> {
  await work().catch((error: unknown) => {
    for (const attempt of attempts) attempt.reject(error);
  });
}

/** `vetted` keeps its details, such as its axioms, whatever the rest of the project says. */
function finalVerdict(vetted: Verdict, result: VariantResult, objection?: string): Verdict {
  const { verdict, reason } = objection ? rejected(objection) : verdictOf(result);
  return { ...vetted, verdict, reason, goals: null };
}

function verdictOf(result: VariantResult): Verdict {
  switch (result.verdict) {
    case 'passes':
      return verdict('proved', 'The project compiles with it.');
    case 'unchecked':
      return verdict(result.isOutOfTime ? 'timeout' : 'failed', result.reason);
    case 'fails': {
      const { file, line, message } = result.error;
      return verdict('failed', `With it, ${file}${line ? `:${line}` : ''} fails: ${message}`);
    }
  }
}
