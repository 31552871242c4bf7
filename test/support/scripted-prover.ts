/**
 * A prover that knows a toy Coq, for fast tests of what we do with a prover's answers. A sentence ends
 * at a full stop. `Lemma` opens a proof, `Qed` and the like close it, `fail` fails, and `admit` assumes.
 */

import { kindOfText } from '../../src/coq/kinds.js';
import { CoqError, ProverDeath } from '../../src/coq/prover.js';

const SENTENCE = /\s*([^]*?\.)(?=\s|$)/y;

/**
 * `script` sees each request as `{ request, text, start }`, with `start` counting the provers from 1.
 * It may throw a CoqError or a ProverDeath, return a promise for Coq to wait for, or return
 * `{ kind }` or `{ axioms }` to change what Coq reports.
 */
export function scriptedProvers(script = () => undefined) {
  const provers = [];
  const start = async () => {
    const number = provers.length + 1;
    const prover = new ScriptedProver((request) => script({ ...request, start: number }));
    provers.push(prover);
    await prover.ask('start', '');
    return prover;
  };
  return { start, provers };
}

export const crash = () => new ProverDeath('crash', 'crashed with SIGSEGV');

class ScriptedProver {
  takesBatches = true;
  /** The text of each sentence that was run. */
  executed = [];
  process = { isAlive: true, axiomsAdded: 0, interrupt: async () => undefined };
  #states = [{ text: '', proofs: [], axioms: 0 }];
  #script;
  #death;
  #queue = Promise.resolve();

  constructor(script) {
    this.#script = script;
  }

  inspector = {
    proofState: async (state, detail) => {
      const { text, proofs } = this.#states[state];
      await this.ask(detail === 'none' ? 'proofs' : detail, text);
      const goal = { id: state, hypotheses: [], conclusion: `after ${text}` };
      const focused = [detail === 'terms' ? { ...goal, term: { kind: 'var', name: 'x' } } : goal];
      const goals = { focused, background: [], shelved: [], given_up: [] };
      return { proofs, goals: detail === 'none' || proofs.length === 0 ? null : goals };
    },
    locate: async (_, names) => names.map(() => []),
    trust: async (state) => `${this.#states[state].axioms} axioms`,
  };

  get tip() {
    return this.#states.length - 1;
  }

  /** Requests are answered in order, as a real prover's are. */
  ask(request, text) {
    const answer = this.#queue.then(async () => {
      if (this.#death) throw this.#death;
      try {
        return await this.#script({ request, text });
      } catch (error) {
        if (error instanceof ProverDeath) this.#die(error);
        throw error;
      }
    });
    this.#queue = answer.catch(() => undefined);
    return answer;
  }

  async add(excerpt, limit = Infinity) {
    const { found, error } = split(excerpt, limit);
    await this.ask('add', found.map(({ text }) => text).join(' '));
    const sentences = found.map(({ text, start, end }) => {
      const { proofs, axioms } = this.#states.at(-1);
      this.#states.push({ text, proofs: proofsAfter(text, proofs), axioms });
      return { start, end, state: this.tip };
    });
    return { sentences, error };
  }

  async parse(excerpt) {
    const { found, error } = split(excerpt, 1);
    if (error) throw error;
    return found.map(({ text, ...span }) => ({ ...span, kind: kindOfText(text), ast: null }))[0];
  }

  async execute({ state, start, end }) {
    const { text } = this.#states[state];
    const { axioms = 0 } = (await this.ask('execute', text)) ?? {};
    if (text === 'fail.') throw new CoqError('Tactic failure.', { start, end });
    if (text === 'admit.') this.process.axiomsAdded++;
    this.#states[state].axioms += axioms;
    this.executed.push(text);
    return [];
  }

  async syntax({ state }, { kindOnly = false } = {}) {
    const { text } = this.#states[state];
    const scripted = await this.ask(kindOnly ? 'kind' : 'syntax', text);
    return { kind: kindOfText(text), ast: kindOnly ? null : '(tree)', ...scripted };
  }

  async rewind(state) {
    this.#states.length = state + 1;
  }

  async [Symbol.asyncDispose]() {
    this.#die(new ProverDeath('killed', 'was closed'));
  }

  #die(death) {
    this.#death ??= death;
    this.process.isAlive = false;
  }
}

function split({ bytes, offset }, limit) {
  const source = bytes.toString('latin1');
  const found = [];
  let end = (SENTENCE.lastIndex = 0);
  for (let match; found.length < limit && (match = SENTENCE.exec(source));) {
    end = SENTENCE.lastIndex;
    found.push({ text: match[1], start: offset + end - match[1].length, end: offset + end });
  }
  const isUnfinished = found.length < limit && source.slice(end).trim() !== '';
  return { found, error: isUnfinished ? new CoqError('Syntax error.') : undefined };
}

function proofsAfter(text, open) {
  const name = /^Lemma (\w+)/.exec(text)?.[1];
  if (name) return [name, ...open];
  return /^(Qed|Defined|Admitted|Abort)\b/.test(text) ? open.slice(1) : open;
}
