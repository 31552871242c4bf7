/** Opens each project once for all of its sessions, and closes those that are idle to make room. */
import pLimit from 'p-limit';

import { isHostFault } from '../model/errors.js';
import type { OpenProject } from '../session/open-project.js';

/** How to open a project. Equal keys mean the same one. */
export interface ProjectOpener {
  key: string;
  open: () => Promise<OpenProject>;
}

export interface BorrowedProject extends Disposable {
  project: OpenProject;
  /** Closes it for all who have borrowed it, so that the next opens it again. */
  discard: () => Promise<void>;
}

interface Entry {
  /** The project's own failure stays here, so that it is not tried again for every attempt. */
  opening: Promise<OpenProject>;
  project?: OpenProject;
  users: number;
}

export class SharedProjects implements AsyncDisposable {
  private readonly entries = new Map<string, Entry>();
  /** A build uses every core. */
  private readonly oneAtATime = pLimit(1);

  async borrow({ key, open }: ProjectOpener): Promise<BorrowedProject> {
    const entry = this.entries.get(key) ?? {
      opening: this.oneAtATime(() => this.closeIdle().then(open)),
      users: 0,
    };
    this.entries.set(key, entry);
    entry.users++;
    const forget = () => this.entries.get(key) === entry && this.entries.delete(key);
    const project = await entry.opening.catch((error: unknown) => {
      if (isHostFault(error)) forget();
      throw error;
    });
    entry.project = project;
    return {
      project,
      discard: () => (forget() ? project.close() : Promise.resolve()),
      [Symbol.dispose]: () => {
        entry.users--;
      },
    };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const entries = [...this.entries.values()];
    await Promise.allSettled(entries.map(async ({ opening }) => (await opening).close()));
  }

  private async closeIdle(): Promise<void> {
    for (const [key, { project, users }] of this.entries) {
      if (!project || users > 0) continue;
      this.entries.delete(key);
      await project.close();
    }
  }
}
