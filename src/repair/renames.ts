/** The names that a commit has replaced, as the commands that are paired so far show. */
import { type Command, namesDeclaredIn } from './commands.js';
import { tokensOf } from './tokens.js';

export class Renames {
  /** Null for a name that became two different ones, as it may in two modules. */
  private readonly newNames = new Map<string, string | null>();

  /** Returns whether the pair has shown anything new. */
  learnFrom(old: Command, next: Command): boolean {
    const { size } = this.newNames;
    const [before, after] = [namesDeclaredIn(old), namesDeclaredIn(next)];
    const gone = before.filter((name) => !after.includes(name));
    const come = after.filter((name) => !before.includes(name));
    // Unless they stand in the same places, some constructors or fields were removed and others added.
    const inPlace = gone.filter((name, i) => before.indexOf(name) === after.indexOf(come[i] ?? ''));
    for (const name of before.length === after.length
      ? inPlace
      : inPlace.filter((each) => each === before[0])) {
      const now = after[before.indexOf(name)] ?? null;
      const known = this.newNames.get(name);
      this.newNames.set(name, known === undefined || known === now ? now : null);
    }
    return this.newNames.size > size;
  }

  /** What a token of the old commit would be in the new one. */
  apply(token: string): string {
    if (!token.includes('.')) return this.newNames.get(token) ?? token;
    return token
      .split('.')
      .map((part) => this.newNames.get(part) ?? part)
      .join('.');
  }

  /** Whether they account for all that differs between two texts. */
  explain(old: string, next: string): boolean {
    const [before, after] = [tokensOf(old), tokensOf(next)];
    return (
      before.length === after.length &&
      before.every((token, i) => token === after[i] || this.apply(token) === after[i])
    );
  }
}
