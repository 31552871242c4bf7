/** Formats results and failures for the terminal. */
import { join, quote } from 'shlex';

import { groupBy } from '../collections/group.js';
import type { FileNote, RunReport } from '../dataset/status.js';
import type { PoolImage } from '../image/pool.js';
import type { FileError } from '../model/records.js';
import type { TracedFile } from '../resolve/build.js';
import type { EngineStatus } from '../runtime/docker/control.js';
import { oneLine, plural, titleOf } from '../text/wording.js';

const NAMES_SHOWN = 5;
const MESSAGE_LENGTH = 240;

export function formatFailure(
  failure: { message: string; hint: string; log?: string; output?: string },
  heading = 'Error',
): string {
  return [
    `${heading}: ${failure.message}`,
    ...(failure.output ? failure.output.split('\n').map((line) => `  | ${line}`) : []),
    `  Next: ${failure.hint}`,
    ...(failure.log ? [`  Log: ${failure.log}`] : []),
  ].join('\n');
}

/** Summarizes a run: counts the files that are `ok`, and names the others. */
export function formatRun(run: RunReport): string {
  const counts = Object.entries(run.files_by_status)
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `${count} ${status}`);
  return [
    `${titleOf(run)}: ${run.status}`,
    `  ${plural(run.files, '.v file')}: ${counts.join(', ')}`,
    `  ${plural(run.sentences, 'sentence')}, ${plural(run.proofs, 'proof')}`,
    ...run.notes.filter(({ status }) => status === 'failed').map(failureLine),
    ...linesByReason(run.notes.filter(({ status }) => status === 'partial')),
    ...linesByReason(run.notes.filter(({ status }) => status === 'blocked')),
    ...linesByReason(run.notes.filter(({ status }) => status === 'not-built')),
    ...run.notes.flatMap(({ file, warnings }) =>
      warnings.map((text) => noteLine('warning', `${file}: ${text}`)),
    ),
  ].join('\n');
}

export function formatStatus(run: RunReport): string {
  const { lock, error, logs, diagnosis } = run;
  const details = [
    lock && `Lock: ${lock}`,
    error && `${diagnosis?.class ?? ''}: ${error}`,
    ...(error ? logs.map((log) => `Log: ${log}`) : []),
    diagnosis?.reproduce && `Reproduce: ${diagnosis.reproduce}`,
  ];
  return [formatRun(run), ...details.flatMap((line) => (line ? `  ${line}` : []))].join('\n');
}

export function formatCall({ file, status, reason, cwd, args, env }: TracedFile): string {
  const heading = `${file}: ${status}${reason === null ? '' : ` (${reason})`}`;
  if (cwd === null || args === null) return heading;
  const variables = Object.entries(env ?? {}).map(([name, value]) => `${name}=${quote(value)} `);
  return `${heading}\n  cd ${quote(cwd)} && ${variables.join('')}coqc ${join(args)}`;
}

export function formatEngine(engine: EngineStatus): string {
  const owner = engine.private ? 'The private engine' : 'Your own engine';
  const size = `${plural(engine.cpus, 'core')}, ${formatSize(engine.memory)}`;
  return `${owner} runs at ${engine.host} (Docker ${engine.version}, ${size}).`;
}

export function formatSize(bytes: number): string {
  return bytes >= 2 ** 30
    ? `${(bytes / 2 ** 30).toFixed(1)} GiB`
    : `${Math.round(bytes / 2 ** 20)} MiB`;
}

export function formatImage({
  name,
  size,
  own_size,
  last_used,
  in_use,
  contents,
  dependencies,
}: PoolImage): string {
  const use = in_use ? 'in use' : `last used ${last_used.slice(0, 16).replace('T', ' ')} UTC`;
  const installed = contents
    ? [`Coq ${contents.coq}`, `OCaml ${contents.ocaml}`, ...dependencies]
    : ['Debian alone'];
  return `${name}\n  ${installed.join(', ')}\n  ${formatSize(size)}, of which ${formatSize(own_size)} its own; ${use}`;
}

export function failureLine({
  file,
  error,
}: Pick<FileNote, 'file'> & { error: Pick<FileError, 'message' | 'line'> | null }): string {
  const shown = oneLine(error?.message ?? '', MESSAGE_LENGTH);
  return noteLine('failed', `${file}${error?.line ? `:${error.line}` : ''}: ${shown}`);
}

function linesByReason(notes: FileNote[]): string[] {
  return [...groupBy(notes, ({ reason }) => reason)].map(([reason, group]) => {
    const names = group.slice(0, NAMES_SHOWN).map(({ file }) => file);
    const more = group.length > NAMES_SHOWN ? ` and ${group.length - NAMES_SHOWN} more` : '';
    return noteLine(group[0]?.status ?? '', `${names.join(', ')}${more}: ${reason ?? ''}`);
  });
}

function noteLine(label: string, text: string): string {
  return `  ${label.padEnd(9)} ${text}`;
}
