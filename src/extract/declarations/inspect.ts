/**
 * Asks Coq what compiled libraries declare. Each is read in a state that depends on it alone, so
 * that its types print the same for every project. To save loading, that state extends the one of
 * the largest library that it requires.
 */
import type { SentDeclaration } from '../../coq/declared.js';
import {
  CoqError,
  isProverError,
  type Prover,
  type ProverError,
  runSilently,
  type StateId,
} from '../../coq/prover.js';
import { compareText } from '../../text/compare.js';

/** For each library, those that it requires directly. They come before it. */
export type LibraryGraph = Map<string, string[]>;

/** A library, after the libraries whose states its own is built on. */
export type Route = string[];

/** In an order in which neighbours share as much of their routes as they can. */
export function routesTo(wanted: string[], graph: LibraryGraph): Route[] {
  const closures = new Map<string, Set<string>>();
  const routes = new Map<string, Route>();
  const sizeOf = (library: string) => closures.get(library)?.size ?? 0;
  for (const [library, required] of graph) {
    closures.set(
      library,
      new Set([library, ...required.flatMap((each) => [...(closures.get(each) ?? [])])]),
    );
    const [largest = ''] = required.toSorted((a, b) => sizeOf(b) - sizeOf(a));
    routes.set(library, [...(routes.get(largest) ?? []), library]);
  }
  return wanted
    .map((library) => routes.get(library) ?? [library])
    .sort((a, b) => compareText(a.join(' '), b.join(' ')));
}

export class LibraryInspector implements AsyncDisposable {
  private prover: Prover | undefined;
  /** The route that the prover has taken, and the state before each of its libraries and after the last. */
  private taken: Route = [];
  private states: StateId[] = [];

  constructor(
    private readonly startProver: () => Promise<Prover>,
    private readonly graph: LibraryGraph,
  ) {}

  /** The declarations of the last library of `route`. */
  async inspect(route: Route): Promise<SentDeclaration[] | ProverError> {
    const library = route.at(-1) ?? '';
    try {
      const prover = await this.follow(route);
      // The imports only bring notations and short names, so it does no harm if they clash.
      for (const names of [this.graph.get(library) ?? [], [library]].filter(
        ({ length }) => length > 0,
      ))
        await this.tryToRun(prover, `Import ${names.join(' ')}.`);
      return (
        (await prover.inspector.declarationsOf?.(prover.tip, library)) ??
        new CoqError('The image has no probe.')
      );
    } catch (error) {
      if (!isProverError(error)) throw error;
      await this[Symbol.asyncDispose]();
      return error;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const { prover } = this;
    this.prover = undefined;
    await prover?.[Symbol.asyncDispose]();
  }

  private async follow(route: Route): Promise<Prover> {
    if (!this.prover) {
      this.prover = await this.startProver();
      [this.taken, this.states] = [[], [this.prover.tip]];
    }
    const { prover } = this;
    const differing = route.findIndex((library, i) => library !== this.taken[i]);
    const shared = differing < 0 ? route.length : differing;
    this.states.length = shared + 1;
    await rewindTo(prover, this.states.at(-1));
    for (const library of route.slice(shared)) {
      await runSilently(prover, [`Require ${library}.`]);
      this.states.push(prover.tip);
    }
    this.taken = route;
    return prover;
  }

  private async tryToRun(prover: Prover, sentence: string): Promise<void> {
    const before = prover.tip;
    await runSilently(prover, [sentence]).catch((error: unknown) => {
      if (!(error instanceof CoqError) || error.fault) throw error;
      return rewindTo(prover, before);
    });
  }
}

async function rewindTo(prover: Prover, state = prover.tip): Promise<void> {
  if (prover.tip !== state) await prover.rewind(state);
}
