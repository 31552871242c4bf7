/** The other projects that a project is built on, which the user or a benchmark supplies as sources. */
import { existsSync } from 'node:fs';
import path from 'node:path';

import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { Manifest } from './manifest/manifest.js';
import { manifestFile } from './manifest/names.js';
import { loadProject, type Project } from './project.js';

/** Projects in the order in which they are built. Disposing of it removes their fetched copies. */
export class Dependencies implements AsyncDisposable {
  readonly projects: Project[] = [];

  /** Loads those that `manifest` names, and then `sources`, each of which may end in `#COMMIT`. */
  static async load(
    sources: string[] = [],
    manifest: Manifest | undefined,
    task: TaskContext,
  ): Promise<Dependencies> {
    const loaded = new Dependencies();
    try {
      const within = manifest ? [path.resolve(manifest.file)] : [];
      for (const source of [...namedBy(manifest), ...sources])
        await loaded.add(source, within, task);
      return loaded;
    } catch (error) {
      await loaded[Symbol.asyncDispose]();
      throw error;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const project of this.projects) await project[Symbol.asyncDispose]();
  }

  /** `within` are the manifests that need this source, outermost first. */
  private async add(request: string, within: string[], task: TaskContext): Promise<void> {
    const { source, commit } = splitCommit(request);
    const origin = path.resolve(source);
    if (within.includes(origin)) {
      const circle = [...within, origin].map((file) => path.basename(file)).join(' needs ');
      throw new CoqtainerError('bad-benchmark', `Projects need each other: ${circle}.`, {
        hint: 'Remove one of them from x-dependencies.',
      });
    }
    if (this.projects.some((each) => each.origin === origin)) return;

    const project = await loadProject(source, { commit }, task);
    try {
      for (const inner of namedBy(project.manifest))
        await this.add(inner, [...within, origin], task);
    } finally {
      this.projects.push(project);
    }
  }
}

export function splitCommit(request: string): { source: string; commit?: string } {
  const [, source, commit] = (existsSync(request) ? null : /^(.+)#([^#]+)$/.exec(request)) ?? [];
  return source === undefined ? { source: request } : { source, commit };
}

/** `coq-struct-tact` and `StructTact` are one package under two names. */
export function isSamePackage(one: string, other: string): boolean {
  const plain = (name: string) => name.toLowerCase().replace(/^(coq|rocq)-|[^a-z0-9]/g, '');
  return plain(one) === plain(other);
}

function namedBy(manifest: Manifest | undefined): string[] {
  const names = manifest?.settingsAt()['x-dependencies'] ?? [];
  return names.map((name) => manifestFile(path.dirname(manifest?.file ?? ''), name));
}
