/** The projects that attempts may be for, and which of them an attempt means. */
import type { CommandContext } from '../dataset/context.js';
import { CoqtainerError } from '../model/errors.js';
import type { CheckSettings } from '../options/sessions.js';
import type { OpenProject } from '../session/open-project.js';
import { RepairJudge } from './check-repairs.js';
import type { SharedProjects } from './shared-projects.js';
import { SourceCommits } from './source-commits.js';
import { Refusal } from './verdict.js';

export interface Source {
  /** As the user gave it. */
  location: string;
  commits: SourceCommits;
  repairs: RepairJudge;
  /** Set once it is kept open. */
  project?: OpenProject;
}

export class Sources implements AsyncDisposable {
  private readonly all: Source[] = [];

  constructor(
    private readonly shared: SharedProjects,
    private readonly context: CommandContext,
  ) {}

  get kept(): { location: string; project: OpenProject }[] {
    return this.all.flatMap(({ location, project }) => (project ? { location, project } : []));
  }

  /** It is built when it is first needed. */
  add(location: string, settings: CheckSettings): Source {
    const commits = new SourceCommits(location, settings, this.context);
    const source = { location, commits, repairs: new RepairJudge(commits, settings, this.context) };
    this.all.push(source);
    return source;
  }

  /** Builds it now and never closes it, so that later edits of its folder change no answer. */
  async keepOpen(source: Source): Promise<void> {
    try {
      const { project } = await this.shared.borrow(source.commits.own);
      this.requireNewName(project.id.project, source);
      source.project = project;
    } catch (error) {
      this.all.splice(this.all.indexOf(source), 1);
      throw error;
    }
  }

  /** A single source is returned whatever the name, which is then compared with that of its build. */
  find(name: string | undefined, what: string): Source {
    const [first, second] = this.all;
    if (!first)
      throw new Refusal(`An attempt at ${what} needs its project, and no SOURCE was given.`);
    const found = second ? this.all.find(({ project }) => project?.id.project === name) : first;
    if (found) return found;
    const names = this.kept.map(({ project }) => project.id.project).join(', ');
    const problem = name === undefined ? 'It needs a project' : `There is no project ${name} here`;
    throw new Refusal(`${problem}. The projects are ${names}.`);
  }

  async finishRepairs(): Promise<void> {
    for (const { repairs } of this.all) await repairs.finish();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const { commits } of this.all) await commits[Symbol.asyncDispose]();
  }

  private requireNewName(name: string, { location }: Source): void {
    const namesake = this.kept.find(({ project }) => project.id.project === name);
    if (!namesake) return;
    throw new CoqtainerError(
      'usage',
      `${namesake.location} and ${location} are both called ${name}.`,
      {
        hint: 'Leave one out, or give its folder another name.',
      },
    );
  }
}
