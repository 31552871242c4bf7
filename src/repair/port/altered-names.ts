/** The declarations whose meaning changes when broken proofs are admitted. */
import { type Command, namesDeclaredIn } from '../commands.js';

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
    const module = name.slice(0, name.lastIndexOf('.'));
    this.names.add(name);
    for (const inner of namesDeclaredIn(command)) this.names.add(`${module}.${inner}`);
  }
}
