/** Reasons about sets of universe constraints. */
import { groupBy } from '../collections/group.js';
import type { Constraint } from './kernel.js';

interface Edge {
  lower: string;
  upper: string;
  isStrict: boolean;
}

export class UniverseGraph {
  private constructor(private readonly layers: Map<string, Edge[]>[]) {}

  static of(constraints: Constraint[]): UniverseGraph {
    return new UniverseGraph([]).with(constraints);
  }

  /** Shares this graph's edges, which may be many. */
  with(constraints: Constraint[]): UniverseGraph {
    const added = groupBy(constraints.flatMap(edgesOf), ({ lower }) => lower);
    return new UniverseGraph([...this.layers, added]);
  }

  implies(constraint: Constraint): boolean {
    return edgesOf(constraint).every((edge) => this.hasPath(edge));
  }

  /** All that it implies between some universes. */
  among(levels: string[]): Constraint[] {
    return levels.flatMap((lower) =>
      levels.flatMap((upper) => {
        const strongestFirst: Constraint[] = [
          [lower, '<', upper],
          [lower, '<=', upper],
        ];
        const found = lower !== upper && strongestFirst.find((each) => this.implies(each));
        return found ? [found] : [];
      }),
    );
  }

  /** Whether adding all of them would put some universe below itself. */
  conflictsWith(constraints: Constraint[]): boolean {
    const whole = this.with(constraints);
    return constraints
      .flatMap(edgesOf)
      .some(({ lower, upper, isStrict }) =>
        whole.hasPath({ lower: upper, upper: lower, isStrict: !isStrict }),
      );
  }

  private hasPath({ lower, upper, isStrict }: Edge): boolean {
    /** For each universe that is reached, whether some way to it has a strict edge. */
    const reached = new Map([[lower, false]]);
    const pending = [lower];
    for (let level; (level = pending.pop()) !== undefined;) {
      for (const layer of this.layers) {
        for (const edge of layer.get(level) ?? []) {
          const isAbove = edge.isStrict || reached.get(level) === true;
          if (reached.has(edge.upper) && (reached.get(edge.upper) || !isAbove)) continue;
          reached.set(edge.upper, isAbove);
          pending.push(edge.upper);
        }
      }
    }
    return isStrict ? reached.get(upper) === true : reached.has(upper);
  }
}

function edgesOf([lower, relation, upper]: Constraint): Edge[] {
  const edge = { lower, upper, isStrict: relation === '<' };
  return relation === '=' ? [edge, { lower: upper, upper: lower, isStrict: false }] : [edge];
}
