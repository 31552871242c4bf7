/** The steps that one session has run from some origin, so that the next request runs only what differs. */
import type { ScriptLimits } from '../judge/attempt-clock.js';
import { disturbanceIn } from '../judge/rules.js';
import { quote, runScript } from '../judge/run-script.js';
import { Refusal } from '../judge/verdict.js';
import type { Message } from '../model/records.js';
import type { SessionError } from '../session/results.js';
import type { Session } from '../session/session.js';

export interface StepError extends Omit<SessionError, 'kind'> {
  /** `refused` is for a command that would affect the prover's other users. */
  kind: SessionError['kind'] | 'refused';
}

export class Trail {
  private origin: { key: string; state: number } | undefined;
  private readonly steps: { text: string; state: number }[] = [];

  constructor(private readonly session: Session) {}

  /** `findState` is called unless the session has the origin with this key already. */
  async startAt(key: string, findState: () => Promise<number>): Promise<void> {
    if (this.origin?.key === key) return;
    if (this.origin) await this.session.resetTo(this.origin.state);
    [this.origin, this.steps.length] = [undefined, 0];
    this.origin = { key, state: await findState() };
  }

  /** Moves to the end of `steps`, and frees every other branch. */
  async follow(steps: string[], limits: ScriptLimits): Promise<void> {
    const firstOwn = this.steps.findIndex(({ text }, i) => text !== steps[i]);
    if (firstOwn >= 0) this.steps.length = firstOwn;
    await this.session.resetTo((this.steps.at(-1) ?? this.origin)?.state ?? 0);
    for (const text of steps.slice(this.steps.length)) {
      const { error } = await this.extend(text, limits);
      if (error)
        throw new Refusal(`Step ${this.steps.length + 1} of the state fails: ${error.message}`);
    }
  }

  /** Call `follow` first. */
  async extend(
    text: string,
    limits: ScriptLimits,
  ): Promise<{ error?: StepError; messages: Message[] }> {
    const messages: Message[] = [];
    const { stopped } = await runScript(this.session, text, limits, {
      isTrusted: () => true,
      beforeRun: (sentence) => {
        const disturbance = disturbanceIn(sentence);
        return Promise.resolve(disturbance && `${quote(sentence)} ${disturbance}.`);
      },
      afterRun: (_, result) => {
        for (const message of result.messages) messages.push(message);
        return undefined;
      },
    });
    if (!stopped) {
      this.steps.push({ text, state: this.session.state });
      return { messages };
    }
    const whole = { start: 0, end: Buffer.byteLength(text), line: 1 };
    const error = stopped.error ?? { kind: 'refused' as const, message: stopped.reason, ...whole };
    return { error, messages };
  }
}
