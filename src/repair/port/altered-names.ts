/** The declarations whose meaning changes when broken proofs are admitted. */
import { type Command, fullNamesDeclaredIn } from '../commands.js';

export class AlteredNames {
  private readonly names = new Set<string>();

  firstUsedBy({ names }: Command): string | undefined {
    return names.find((name) => this.names.has(name));
  }

  /**
   * Takes a command that is admitted, or that uses an altered name. Its body may no longer compute,
   * and in a section it may take variables that it did not need.
   */
  add(command: Command, keepsType: (name: string) => boolean): void {
    const { name, isOpaque, isInSection } = command;
    if (name === null || (isOpaque && (!isInSection || keepsType(name)))) return;
    for (const each of fullNamesDeclaredIn(command)) this.names.add(each);
  }
}
