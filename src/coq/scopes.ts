/** Tracks which modules and sections are open, from the text of a file's sentences. */
import { splitCommand } from './command-text.js';

interface Scope {
  name: string;
  isSection: boolean;
}

const OPENING =
  /^(Section|Module)\s+(?:(?:Type|Import|Export)\b\s*(?:-?\([^)]*\)\s*)?)?([^\s(:<.]+)/;
const INNER_DEFINITION = /\bwith\s+(?:Definition|Module)\b|\b(?:let|fix|cofix)\b/g;

export class Scopes {
  constructor(
    private readonly library: string,
    private readonly open: Scope[] = [],
  ) {}

  get depth(): number {
    return this.open.length;
  }

  get isInSection(): boolean {
    return this.open.some(({ isSection }) => isSection);
  }

  get isInModule(): boolean {
    return this.open.some(({ isSection }) => !isSection);
  }

  after(sentence: string): Scopes {
    const { prefixes, command: code } = splitCommand(sentence);
    if (/Fail|Succeed/.test(prefixes)) return this;
    if (/^End\s+([^\s.]+)/.exec(code)?.[1] === (this.open.at(-1)?.name ?? ''))
      return new Scopes(this.library, this.open.slice(0, -1));
    const [, keyword, name] = OPENING.exec(code) ?? [];
    // Each inner definition has one `:=`. An extra one is the module's body, so no scope opens.
    const hasBody = code.split(':=').length > code.split(INNER_DEFINITION).length;
    if (name === undefined || hasBody) return this;
    return new Scopes(this.library, [...this.open, { name, isSection: keyword === 'Section' }]);
  }

  /** The full name of what is declared here. A section adds nothing to it. */
  fullName(name: string): string {
    const modules = this.open.filter(({ isSection }) => !isSection);
    return [this.library, ...modules.map((module) => module.name), name].join('.');
  }

  /** Removes the open sections from a name. Coq includes them until they are closed. */
  withoutSections(name: string): string {
    for (let depth = this.open.length; this.open[depth - 1]?.isSection; depth--) {
      const path = [this.library, ...this.open.slice(0, depth).map((scope) => scope.name)].join(
        '.',
      );
      if (name.startsWith(`${path}.`)) return this.fullName(name.slice(path.length + 1));
    }
    return name;
  }
}
