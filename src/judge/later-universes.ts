/** Tells whether the universe constraints of a proof contradict those of the rest of its file. */
import type { Universes } from '../coq/kernel.js';
import type { Session } from '../session/session.js';
import { UniverseGraph } from './universes.js';

interface FinalGraph {
  graph: UniverseGraph;
  /** The universes that it has, and those that it was found to lack. */
  covered: Set<string>;
  /** Stands for the prover that named them. */
  prover: object | undefined;
}

export class LaterUniverses {
  private final: FinalGraph | undefined;

  constructor(private readonly session: Session) {}

  /** This may run the rest of the file, so the prover may no longer be at the proof afterwards. */
  async conflictWith({ levels, edges }: Universes): Promise<boolean> {
    // The proof's other universes are new, so a conflict must enter and leave it by two of these.
    if (levels.length < 2) return false;
    const { final } = this;
    const isCurrent =
      final?.prover === this.session.inspection.process &&
      levels.every((level) => final?.covered.has(level));
    if (!isCurrent) this.final = await this.runToEnd(levels);
    return this.final?.graph.conflictsWith(edges) === true;
  }

  private async runToEnd(levels: string[]): Promise<FinalGraph | undefined> {
    const { session } = this;
    const { inspection } = session;
    const prover = inspection.process;
    const whole = await session.goTo({ offset: inspection.source.length });
    if (!whole.ok) await session.goTo({ offset: whole.error.start });
    const universes = await inspection.universes(session.state);
    if (!universes || prover !== inspection.process) return undefined;
    const covered = new Set([...universes.levels, ...levels]);
    return { graph: UniverseGraph.of(universes.edges), covered, prover };
  }
}
