/** Every state that a session has reached, as a tree. The file's own sentences form one path. */
import { startOfCode } from '../coq/windows.js';
import type { ReplayedSentence } from '../extract/observe.js';
import { CoqtainerError } from '../model/errors.js';
import { decode, utf8MarkLength } from '../text/encoding.js';
import type { Admission } from '../trace/admissions.js';

/** A sentence and its outcome. Its span is within the text formed by the path that leads to it. */
export interface State extends ReplayedSentence {
  id: number;
  /** Absent before the first sentence. */
  parent?: State;
  depth: number;
  bytes: Buffer;
  /** Whether the path to this state is a prefix of the file's own text. */
  isOwn: boolean;
  /** Whether Coq reported an axiom, an `admit` or a kernel check that is off. */
  assumes: boolean;
  /** Grows with each plugin that is loaded on the way to it. */
  plugins: number;
  /** Kept once it is known, since Coq must count every axiom for it. */
  trust?: string;
  /** The state after the file's next sentence, once that has run. */
  next?: State;
  /** Set if it is not the file's sentence, but one of those that admit a broken proof. */
  admits?: Admission;
}

export type Outcome = Omit<State, 'id' | 'parent' | 'depth' | 'next'>;

export class States {
  readonly root: State;
  private readonly byId = new Map<number, State>();
  /** The ids of the states that are off the file's own path. */
  private readonly branches = new Set<number>();
  private count = 1;

  /** Without `keepsAll`, `get` knows only the root, and a branch is freed once it is left. */
  constructor(
    readonly file: Buffer,
    private readonly keepsAll = true,
  ) {
    const start = utf8MarkLength(file);
    const nothing = {
      syntax: null,
      messages: [],
      proofs: [],
      goals: null,
      meanings: null,
      assumes: false,
      plugins: 0,
    };
    this.root = {
      ...nothing,
      id: 0,
      depth: 0,
      start,
      end: start,
      bytes: Buffer.alloc(0),
      isOwn: true,
    };
    this.byId.set(0, this.root);
  }

  /** Every state that is added from now on has a greater id. */
  get newestId(): number {
    return this.count - 1;
  }

  get(id: number): State {
    const found = this.byId.get(id);
    if (found) return found;
    throw new CoqtainerError('usage', `This session has no state ${id}.`, {
      hint: 'Give the `state` of an earlier result, which has not been freed.',
    });
  }

  add(parent: State, outcome: Outcome): State {
    if (outcome.isOwn && parent.next) return parent.next;
    const state = { ...outcome, id: this.count++, parent, depth: parent.depth + 1 };
    if (this.keepsAll) this.byId.set(state.id, state);
    if (state.isOwn) parent.next = state;
    else if (this.keepsAll) this.branches.add(state.id);
    return state;
  }

  /** Frees the states that were added after `id`, except for those on the file's own path. */
  forgetAfter(id: number): void {
    for (const each of this.branches) if (each > id) this.forget(each);
  }

  /** Frees a state, unless it is on the file's own path. The states after it stay valid. */
  forget(id: number): void {
    if (this.branches.delete(id) && !this.get(id).isOwn) this.byId.delete(id);
  }

  /** Puts the last of `run`, which has admitted a proof, on the file's own path after that proof. */
  rejoinFile(from: State, run: State[], admission: Admission): State {
    for (const state of run) state.admits = admission;
    from.next = Object.assign(run.at(-1) ?? from, { isOwn: true, end: admission.end });
    return from.next;
  }

  /**
   * The offset for a sentence after `parent`. On the file's own path, that is where the file's next
   * sentence starts.
   */
  startAfter(parent: State): number {
    return parent.isOwn ? startOfCode(this.file, parent.end) : parent.end + 1;
  }

  /** The bytes of the file's own sentence after `parent`, if `bytes` has the same text. */
  ownSentence(parent: State, bytes: Buffer): Buffer | undefined {
    if (!parent.isOwn) return undefined;
    const start = this.startAfter(parent);
    const text = decode(bytes);
    // A sentence with a Latin-1 comment comes back from the caller as UTF-8.
    const own = [bytes.length, text.length]
      .map((length) => this.file.subarray(start, start + length))
      .find((candidate) => decode(candidate) === text);
    const following = this.file.toString(
      'latin1',
      start + (own?.length ?? 0),
      start + (own?.length ?? 0) + 1,
    );
    const goesOn = text.endsWith('.')
      ? /[^ \t\r\n]/.test(following)
      : /[-+*]$/.test(text) && text.endsWith(following);
    return following && goesOn ? undefined : own;
  }
}

/** The states from the first sentence to `state`. */
export function pathTo(state: State): State[] {
  const path: State[] = [];
  for (let at = state; at.parent; at = at.parent) path.push(at);
  return path.reverse();
}

/** The nearest ancestor that `fits`, which may be `state` itself, or else the root. */
export function ancestorOf(state: State, fits: (state: State) => boolean): State {
  let at = state;
  while (at.parent && !fits(at)) at = at.parent;
  return at;
}

/** The state just after the statement of the proof that is open at `state`, or else of the last one. */
export function statementAt(state: State): State {
  const inside = ancestorOf(state, ({ proofs }) => proofs.length > 0);
  if (inside.proofs.length === 0)
    throw new CoqtainerError('usage', 'No proof has been started.', {
      hint: 'Go to a proof, or run a statement.',
    });
  return ancestorOf(inside, ({ parent }) => (parent?.proofs.length ?? 0) < inside.proofs.length);
}

/** The file's own states after `from`, up to the end of the proof that is open there. */
export function restOfProof(from: State): State[] {
  const rest: State[] = [];
  for (let at = from; at.next && at.proofs.length >= Math.max(1, from.proofs.length); at = at.next)
    rest.push(at.next);
  return rest;
}
