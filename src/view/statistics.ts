import { splitCommand } from '../coq/command-text.js';
import { itemOf } from '../dataset/item-of.js';
import type { OpenFile } from '../dataset/open-file.js';
import { compareText } from '../text/compare.js';
import type { Statistics } from './data.js';

const TACTICS_SHOWN = 15;
/** The first word after any goal selector, bracket or ssreflect's `by`. */
const TACTIC = /^(?:(?:[\d ,-]+|all|par|!) ?: ?|[([] ?|by )*([\p{L}_][\p{L}\p{N}_']*)/u;

/** Counts the steps that are tactics, and so neither `Proof.` nor bullets. */
export class StatisticsBuilder {
  /** Proof counts, bucketed by the number of binary digits in a proof's length. */
  private readonly lengths = new Map<number, number>();
  private readonly tactics = new Map<string, number>();

  add({ source, records }: OpenFile): void {
    for (const { steps } of records.proofs) {
      const tactics = steps
        .map((position) => itemOf(records.sentences, position))
        .filter(({ kind }) => kind === 'VernacExtend')
        .map((sentence) => splitCommand(source.textOf(sentence)).command)
        .filter((command) => !command.startsWith('Proof '));
      const bucket = 32 - Math.clz32(tactics.length);
      increment(this.lengths, bucket);
      for (const tactic of tactics) {
        const name = TACTIC.exec(tactic)?.[1];
        if (name) increment(this.tactics, name);
      }
    }
  }

  include(other: StatisticsBuilder): void {
    for (const [bucket, count] of other.lengths) increment(this.lengths, bucket, count);
    for (const [name, count] of other.tactics) increment(this.tactics, name, count);
  }

  build(): Statistics {
    return {
      lengths: Array.from({ length: Math.max(-1, ...this.lengths.keys()) + 1 }, (_, bucket) => ({
        from: Math.floor(2 ** (bucket - 1)),
        to: 2 ** bucket - 1,
        proofs: this.lengths.get(bucket) ?? 0,
      })),
      tactics: [...this.tactics]
        .sort(([a, many], [b, others]) => others - many || compareText(a, b))
        .slice(0, TACTICS_SHOWN),
    };
  }
}

function increment<K>(counts: Map<K, number>, key: K, by = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}
