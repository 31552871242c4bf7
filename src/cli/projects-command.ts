import type { ProjectReport } from '../benchmark/report.js';
import { BaseCommand } from './base-command.js';
import { formatProjects } from './format-benchmark.js';

/** A command that goes through a benchmark's projects and ends with a table of them. */
export abstract class ProjectsCommand extends BaseCommand {
  /** A project may be named by the argument, by --project, or by both. */
  protected selected(name: string | undefined, projects: string[] = []): string[] {
    return name === undefined ? projects : [name, ...projects];
  }

  protected concludeProjects(reports: ProjectReport[], json: boolean): void {
    if (json) this.printJson(reports.map(({ failure, ...report }) => report));
    else this.log(formatProjects(reports));
    const count = (...statuses: string[]) =>
      reports.filter(({ status }) => statuses.includes(status)).length;
    this.concludeAll(reports.length, count('ok'), count('ok', 'partial'));
  }
}
