/** Judges scripts for the statements of one session, by their text and then by the kernel's result. */
import { isInstalled } from '../coq/installation.js';
import type { Universes } from '../coq/kernel.js';
import { LaterUniverses } from '../coq/later-universes.js';
import type { CheckSettings } from '../options/sessions.js';
import type { Session } from '../session/session.js';
import { lastPartOf } from '../text/qualified-name.js';
import type { ScriptLimits } from './attempt-clock.js';
import { type AxiomPolicy, type Comparison, furtherLibraries } from './axioms.js';
import { bodyChangeOf, objectionToAxioms, weakeningIn } from './kernel-rules.js';
import { codeIn, LenientEditor } from './lenient.js';
import { declarationOf, type Original, readOriginal, type Target } from './original.js';
import { runProofScript } from './proof-script.js';
import { Refusal, rejected, type Verdict, verdict } from './verdict.js';

export interface Rules {
  limits: ScriptLimits;
  axioms: AxiomPolicy;
  lenient?: boolean;
}

/** The settings that a caller chooses for an attempt. */
export interface Terms extends Pick<CheckSettings, 'attempt' | 'rules'> {
  signal?: AbortSignal;
}

export function rulesOf({ attempt, rules, signal }: Terms, setting: 'project' | 'problem'): Rules {
  const isProblem = setting === 'problem';
  const allowed = rules.axioms?.length ? rules.axioms : [isProblem ? 'library' : 'any'];
  return {
    limits: { ...attempt, signal },
    lenient: rules.lenient,
    axioms: { allowed, trustsStatement: isProblem },
  };
}

export class ProofJudge {
  private readonly laterUniverses: LaterUniverses;
  /** The prover keeps the bodies of one original, and they fit one execution of the statement. */
  private last: { execution?: object; original: Original | undefined } | undefined;

  constructor(private readonly session: Session) {
    this.laterUniverses = new LaterUniverses({
      prover: () => session.inspection.process,
      universesAtEnd: () => universesAtEnd(session),
    });
  }

  /** It leaves nothing of the script in the session. */
  judge(target: Target, script: string, rules: Rules): Promise<Verdict> {
    return this.session.aside(async () =>
      this.judgeAndStay(target, script, rules, await this.originalOf(target)),
    );
  }

  /** It leaves the session after the last sentence that ran. Without the probe there is no `original`. */
  async judgeAndStay(
    target: Target,
    script: string,
    { limits, axioms, lenient }: Rules,
    original: Original | undefined,
  ): Promise<Verdict> {
    const { session } = this;
    if (!original && !axioms.allowed.includes('any'))
      throw new Refusal(
        'Without the probe, which this image lacks, only --axioms any can be judged.',
      );
    await session.restore(target.opened);
    const editor = lenient ? this.editorFor(target, original) : undefined;
    const run = await runProofScript(session, editor ? codeIn(script) : script, limits, {
      name: lastPartOf(target.name),
      written: await session.writtenProof(),
      isChecked: original !== undefined,
      mayRequire: lenient === true && original !== undefined,
      edit: editor?.edit,
    });
    const judged =
      run.stopped ?? (original ? await this.judgeResult(target, original, axioms) : proved());
    return { ...judged, accepted: run.accepted, ...(editor && { script: run.script }) };
  }

  async originalOf(target: Target): Promise<Original | undefined> {
    const { inspection } = this.session;
    const execution = inspection.executionOf(target.opened);
    if (execution && execution === this.last?.execution) return this.last.original;

    const original = await readOriginal(this.session, target);
    if (target.finished !== undefined) await inspection.keepBodies(target.finished);
    this.last = { execution: inspection.executionOf(target.opened), original };
    return original;
  }

  private editorFor({ statement, opened }: Target, original: Original | undefined): LenientEditor {
    return new LenientEditor({
      statement,
      context: () => this.session.inspection.sentencesUpTo(opened),
      closing: original?.declaration.body ? 'Defined' : 'Qed',
    });
  }

  private async judgeResult(
    target: Target,
    original: Original,
    policy: AxiomPolicy,
  ): Promise<Verdict> {
    const { inspection, state } = this.session;
    const effects = await inspection.effects(target.opened, state);
    if (!effects) return proved();
    const pair = { made: declarationOf(target, effects), original: original.declaration };
    const comparison = { effects, original: original.effects };
    const axioms = pair.made.axioms?.map(({ name }) => name) ?? null;

    const objection =
      objectionToLibraries(comparison) ??
      weakeningIn(pair, original.isAdmitted) ??
      objectionToAxioms(pair, policy, comparison);
    if (objection) return { ...rejected(objection), axioms };
    const body = await bodyChangeOf(pair, inspection, state);
    if (target.isInFile && (await this.laterUniverses.conflictWith(effects.universes))) {
      const reason = 'It adds universe constraints that contradict those of the rest of the file.';
      return { ...rejected(reason), axioms };
    }
    const unused = original.isAdmitted
      ? []
      : pair.original.hypotheses.filter((each) => !pair.made.hypotheses.includes(each));
    return { ...proved(), axioms, body, unused_variables: unused };
  }
}

async function universesAtEnd(session: Session): Promise<Universes | undefined> {
  const whole = await session.goTo({ offset: session.inspection.source.length });
  if (!whole.ok) await session.goTo({ offset: whole.error.start });
  return session.inspection.universes(session.state);
}

/** Another file of the project may hold the very theorem. */
function objectionToLibraries(comparison: Comparison): string | undefined {
  const own = furtherLibraries(comparison).findLast(({ path }) => !isInstalled(path));
  return own && `The script loads ${own.name}, which is not an installed library.`;
}

function proved(): Verdict {
  return verdict('proved', 'The kernel accepted the proof.');
}
