/** Compares the universe constraints of a changed command with those of the rest of its file. */
import type { Universes } from './kernel.js';
import { UniverseGraph } from './universe-graph.js';

export interface OriginalFile {
  /** Stands for the running prover, whose names for universes mean nothing to the next. */
  prover: () => object | undefined;
  /** Runs the file's own text as far as it goes. */
  universesAtEnd: () => Promise<Universes | undefined>;
}

interface FinalGraph {
  graph: UniverseGraph;
  levels: Set<string>;
  /** `levels`, and the universes that were looked for and are not in the graph. */
  covered: Set<string>;
  prover: object | undefined;
}

/** A question may run the rest of the file, and so move the prover. Undefined means not known. */
export class LaterUniverses {
  private final: FinalGraph | undefined;

  constructor(private readonly file: OriginalFile) {}

  /** For another proof of a statement that has run only once, and so has kept its universes. */
  async conflictWith({ levels, edges }: Universes): Promise<boolean | undefined> {
    // The proof's other universes are new, so a conflict must enter and leave it by two of these.
    if (levels.length < 2) return false;
    return (await this.finalGraph(levels))?.graph.conflictsWith(edges);
  }

  /** Whether the file's own constraints imply all that these say about the universes that existed before. */
  async imply({ levels, edges }: Universes): Promise<boolean | undefined> {
    if (levels.length < 2) return true;
    const final = await this.finalGraph([]);
    if (!final) return undefined;
    const earlier = levels.filter((level) => final.levels.has(level));
    const asked = UniverseGraph.of(edges).among(earlier);
    return asked.every((constraint) => final.graph.implies(constraint));
  }

  private async finalGraph(needed: string[]): Promise<FinalGraph | undefined> {
    const { final, file } = this;
    const prover = file.prover();
    if (final && final.prover === prover && needed.every((level) => final.covered.has(level)))
      return final;

    const universes = await file.universesAtEnd();
    if (!universes || prover !== file.prover()) return (this.final = undefined);
    const levels = new Set(universes.levels);
    const covered = new Set([...levels, ...needed]);
    return (this.final = { graph: UniverseGraph.of(universes.edges), levels, covered, prover });
  }
}
