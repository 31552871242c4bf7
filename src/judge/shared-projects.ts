/** Opens each project once for all of its sessions, and closes those that are idle to make room. */
import pLimit from 'p-limit';

import type { OpenProject } from '../session/open-project.js';

/** How to open a project. Equal keys mean the same one. */
export interface ProjectOpener {
  key: string;
  open: () => Promise<OpenProject>;
}

export interface BorrowedProject extends Disposable {
  project: OpenProject;
}

interface Entry {
  /** A failure stays here, so that it is not tried again for every attempt. */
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
    entry.project = await entry.opening;
    return {
      project: entry.project,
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
