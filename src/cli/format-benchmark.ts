/** Formats the results of the `benchmark` commands for the terminal. */
import type { ImportResult } from '../benchmark/import/import.js';
import type { ProjectReport } from '../benchmark/report.js';
import type { SplitResult } from '../benchmark/split/split.js';
import { plural } from '../text/wording.js';
import { columns } from './columns.js';

const LINES_SHOWN = 10;

export function formatAdded(report: ProjectReport): string {
  const { project, status, coq, skipped, inferred, attempts, file } = report;
  const tried = attempts.length > 1 ? attempts : [];
  const counts = [
    plural(report.files, 'file'),
    plural(report.proofs, 'proof'),
    plural(report.tactics, 'tactic'),
  ];
  return [
    coq === null
      ? `${project}: ${status}`
      : `${project}, Coq ${coq}: ${status}, with ${counts.join(', ')}`,
    ...tried.map(({ toolchain, error }) => `  tried     ${toolchain}: ${error ?? 'it builds'}`),
    ...inferred.map((guess) => `  inferred  ${guess.package}, because ${guess.reason}`),
    ...(status === 'failed' ? [] : [skipped ? `  ${file} has it already` : `  Saved in ${file}`]),
  ].join('\n');
}

export function formatProjects(reports: ProjectReport[]): string {
  const rows = reports.map((report) => [
    report.project,
    report.status,
    report.coq ?? '',
    ...[report.files, report.proofs].map((count) => (report.coq ? String(count) : '')),
    noteFor(report),
  ]);
  const good = reports.filter(({ status }) => status === 'ok').length;
  const table = columns([['Project', 'Status', 'Coq', 'Files', 'Proofs', 'Note'], ...rows]);
  return `${table}\n${plural(reports.length, 'project')}, ${good} ok`;
}

export function formatSplit(result: SplitResult): string {
  const { by, parts, overlaps, unprepared, leaks, problems, warnings, written } = result;
  const sizes = Object.entries(parts)
    .filter(([part, { projects }]) => part !== 'valid' || projects.length > 0)
    .map(([part, { projects, files, proofs }]) => [
      `  ${part}`,
      plural(projects.length, 'project'),
      plural(files, 'file'),
      plural(proofs, 'proof'),
    ]);
  return [
    `Split by ${by}:`,
    columns(sizes),
    `${plural(overlaps.length, 'held-out statement')} also in training${overlaps.length > 0 ? ', from which exports leave them out:' : ''}`,
    ...truncatedList(
      overlaps.map(
        ({ project, name, train }) => `${project} ${name} is ${train.project} ${train.name}`,
      ),
    ),
    ...(unprepared.length > 0
      ? [
          `That count leaves out ${plural(unprepared.length, 'project')} not yet prepared, whose file lists may be empty`,
        ]
      : []),
    ...(leaks.length > 0
      ? [`${plural(leaks.length, 'file')} cannot avoid depending on a later part:`]
      : []),
    ...truncatedList(
      leaks.map(
        ({ project, file, needs }) => `${project} ${file} needs ${needs.project} ${needs.file}`,
      ),
    ),
    ...(problems.length > 0 ? [`${plural(problems.length, 'project')} could not be placed:`] : []),
    ...truncatedList(problems.map(({ project, error }) => `${project}: ${error}`)),
    ...warnings,
    `Wrote ${written.join(' and ')}`,
  ].join('\n');
}

export function formatImport({ projects, tasks }: ImportResult): string {
  const outcomes = ['added', 'updated', 'unchanged', 'failed'].flatMap((outcome) => {
    const count = projects.filter((each) => each.outcome === outcome).length;
    return count > 0 ? `${count} ${outcome}` : [];
  });
  const lacking = (what: 'url' | 'commit', advice: string) => {
    const names = projects.filter(({ lacks }) => lacks[0] === what).map(({ project }) => project);
    const heading = `${plural(names.length, 'project')} with no ${what === 'url' ? 'URL' : what}; ${advice}`;
    return names.length > 0 ? [`${heading}:`, `  ${names.join(', ')}`] : [];
  };
  return [
    ...(tasks ? [`${plural(tasks.count, 'theorem')} to prove in ${tasks.file}`] : []),
    ...(tasks?.skipped.map((file) => `  ${file} has no theorem.`) ?? []),
    ...(projects.length > 0
      ? [`${plural(projects.length, 'project')}: ${outcomes.join(', ')}`]
      : []),
    ...projects.flatMap(({ project, notes }) => notes.map((note) => `  ${project}: ${note}`)),
    ...lacking('url', 'give it with `coqtainer benchmark add URL --name NAME`'),
    ...lacking('commit', '`coqtainer benchmark prepare` pins the newest'),
  ].join('\n');
}

function noteFor({ error, failure, skipped, inferred }: ProjectReport): string {
  if (error !== null)
    return `${error.replace(/\s+/g, ' ')}${failure?.log ? ` Log: ${failure.log}` : ''}`;
  if (inferred.length > 0) return `inferred ${inferred.map((guess) => guess.package).join(', ')}`;
  return skipped ? 'done before' : '';
}

function truncatedList(lines: string[]): string[] {
  const more =
    lines.length > LINES_SHOWN ? [`and ${lines.length - LINES_SHOWN} more; --json lists all`] : [];
  return [...lines.slice(0, LINES_SHOWN), ...more].map((line) => `  ${line}`);
}
