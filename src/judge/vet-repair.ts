/** Checks a proposed repair in its place, before the project is compiled with it. */
import { declaredBy, isOpaqueScript } from '../repair/commands.js';
import { keyOf } from '../repair/tokens.js';
import type { Session } from '../session/session.js';
import { AttemptClock } from './attempt-clock.js';
import { ProofJudge, type Rules } from './judge-proof.js';
import { codeIn } from './lenient.js';
import { type Original, readOriginal, type Target } from './original.js';
import { runScript } from './run-script.js';
import { placeIn, Refusal, rejected, type Verdict } from './verdict.js';
import { vetCommand } from './vet-command.js';
import type { Repair, Surroundings, Vetted } from './vetting.js';

/** Returns a verdict if the repair has already failed. */
export async function vetRepair(
  session: Session,
  repair: Repair,
  given: string,
  rules: Rules,
): Promise<Vetted | Verdict> {
  const after = await stateAt(session, repair.new.end);
  const before = await stateAt(session, repair.new.start);
  const script = rules.lenient ? codeIn(given) : given;
  try {
    const vet = repair.new.isProof ? vetProof : vetCommand;
    return await vet(session, repair, script, rules, { before, after });
  } finally {
    await session.resetTo(before);
  }
}

async function stateAt(session: Session, offset: number): Promise<number> {
  const reached = await session.goTo({ offset });
  if (reached.ok) return reached.state;
  const { line, message } = reached.error;
  throw new Refusal(`${session.file} fails at line ${line}: ${message}`);
}

async function vetProof(
  session: Session,
  repair: Repair,
  script: string,
  rules: Rules,
  { before }: Surroundings,
): Promise<Vetted | Verdict> {
  const command = repair.new;
  const given = await statementIn(session, repair, script, rules);
  if (given && 'verdict' in given) return given;
  const written = await session.findProof({ start: command.start });
  if (!written.ok) throw new Refusal(written.error.message);

  const judge = new ProofJudge(session);
  let target: Target = { ...written, isInFile: false };
  let original = await judge.originalOf(target);
  if (given && keyOf(given.text) !== command.headKey) {
    const restated = await restate(session, { before, given, original }, repair, rules);
    if ('verdict' in restated) return restated;
    ({ target, original } = restated);
  }

  const proof = given?.rest ?? script;
  const judged = await judge.judgeAndStay(target, proof, rules, original);
  const lead = given ? script.slice(0, script.length - proof.length) : '';
  const asRun = judged.script === undefined ? script : `${lead}${lead && '\n'}${judged.script}`;
  const verdict = {
    ...judged,
    error: judged.error && placeIn(asRun, judged.script ?? proof, judged.error),
    accepted: judged.accepted === null ? null : judged.accepted + (given ? 1 : 0),
    ...(judged.script !== undefined && { script: asRun }),
  };
  if (verdict.verdict !== 'proved') return verdict;

  const { sentences } = await session.records();
  const isProofOnly =
    command.isOpaque &&
    target.opened === written.opened &&
    isOpaqueScript(sentences.slice(command.first + 1));
  const made = isProofOnly ? undefined : await session.inspection.effects(before, session.state);
  return {
    variant: {
      command,
      text: Buffer.from(given ? asRun : `${command.head}\n${asRun}`),
      isProofOnly,
    },
    verdict,
    effects: made && original ? [made, original.effects] : [],
  };
}

interface GivenStatement {
  text: string;
  rest: string;
}

/** The statement that the script starts with, if it has one. */
async function statementIn(
  session: Session,
  { old, new: command }: Repair,
  script: string,
  { limits, lenient }: Rules,
): Promise<GivenStatement | Verdict | undefined> {
  const first = await session.parse(script, new AttemptClock(limits).nextCall());
  if (!first.ok || !first.sentence) return undefined;
  const { text, kind } = first.sentence;
  const name = declaredBy(text);
  const isStatement =
    [old.headKey, command.headKey].includes(keyOf(text)) ||
    (name !== undefined && [old.head, command.head].map(declaredBy).includes(name));
  if (isStatement) return { text, rest: first.rest };
  return name !== undefined && kind === command.kind && !lenient ? otherStatement() : undefined;
}

/** Runs a statement that is not the author's text. It must mean that one, or the old one. */
async function restate(
  session: Session,
  { before, given, original }: { before: number; given: GivenStatement; original?: Original },
  { old }: Repair,
  rules: Rules,
): Promise<{ target: Target; original: Original | undefined } | Verdict> {
  const open = async (statement: string): Promise<Target | Verdict> => {
    const depth = (await session.restore(before)).proofs.length;
    const { stopped } = await runScript(session, statement, rules.limits, {
      isTrusted: (text) => keyOf(text) === old.headKey,
    });
    const { state: opened, proofs } = await session.position();
    const [name = ''] = proofs;
    if (stopped) return stopped;
    if (proofs.length <= depth) return otherStatement();
    return { name, statement, opened, finished: undefined, isInFile: false };
  };
  const typeOf = async (target: Target) => (await readOriginal(session, target))?.declaration.type;

  const isOldText = keyOf(given.text) === old.headKey;
  const asOld = isOldText || !original ? undefined : await open(old.head);
  const oldType = asOld && !('verdict' in asOld) ? await typeOf(asOld) : undefined;
  const target = await open(given.text);
  if ('verdict' in target) return target;
  const type = await typeOf(target);
  if (original && type === original.declaration.type) return { target, original };
  if (!isOldText && (type === undefined || type !== oldType)) return otherStatement();
  // The author has no proof of the old statement to compare with.
  return { target, original: await readOriginal(session, target) };
}

function otherStatement(): Verdict {
  return rejected('The statement is neither that of the old commit nor that of the new.');
}
