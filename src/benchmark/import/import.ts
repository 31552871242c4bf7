import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import { writeAtomically } from '../../files/atomic-write.js';
import { CoqtainerError } from '../../model/errors.js';
import { isPinned, upstreamOf } from '../../project/manifest/location.js';
import { Manifest } from '../../project/manifest/manifest.js';
import { manifestFile, nameLike } from '../../project/manifest/names.js';
import { describeCondition } from '../../project/manifest/overrides.js';
import { redactCredentials } from '../../project/url.js';
import { blankManifest } from '../draft/draft.js';
import { isSameUrl, withSource } from '../pin.js';
import type { BenchmarkOptions } from '../report.js';
import { readMembers } from '../split/member.js';
import { writePeerFiles } from '../split/peer-files.js';
import { readCoqStoq } from './coqstoq.js';
import { badImport, type Entry, type Imported, readText } from './entry.js';
import { readGitmodules } from './gitmodules.js';
import { readPrism } from './prism.js';
import { readProblems } from './problems.js';
import { readProverbot } from './proverbot.js';

const READERS = { prism: readPrism, proverbot: readProverbot, gitmodules: readGitmodules };

export interface ImportedProject {
  project: string;
  outcome: 'added' | 'updated' | 'unchanged' | 'failed';
  /** What its manifest still needs before anyone can rebuild it. */
  lacks: ('url' | 'commit')[];
  notes: string[];
}

export interface ImportResult {
  format: keyof typeof READERS | 'coqstoq' | 'problems';
  projects: ImportedProject[];
  /** The file that lists what is to be proved, and the `.v` files that have no theorem. */
  tasks?: { file: string; count: number; skipped: string[] };
}

/** Imports projects without using the network. An existing project only gains missing fields. */
export async function benchmarkImport(
  file: string,
  options: BenchmarkOptions = {},
): Promise<ImportResult> {
  const { benchmark: folder = '.' } = options;
  const { format, entries, tasks } = await read(file);
  if (entries.length === 0 && !tasks?.lines.length) throw badImport(file, 'it has no project');

  const projects: ImportedProject[] = [];
  for (const entry of entries) {
    options.signal?.throwIfAborted();
    const isRepeat = projects.some(({ project }) => project === entry.name);
    const error = entry.error ?? (isRepeat ? 'An earlier entry has the same name.' : undefined);
    projects.push(error === undefined ? await importEntry(folder, entry) : failed(entry, error));
  }
  if (format === 'proverbot' && projects.some(({ outcome }) => outcome !== 'failed'))
    await writePeerFiles(folder, (await readMembers(folder)).members);
  return { format, projects, ...(tasks && { tasks: await writeTasks(folder, tasks) }) };
}

async function read(file: string): Promise<Imported & Pick<ImportResult, 'format'>> {
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory())
    return { format: 'problems', ...(await readProblems(file)) };
  const text = await readText(file);
  if (/^\s*\[/.test(text) && /"(thm_path|theorem_start_pos)"/.test(text))
    return { format: 'coqstoq', ...(await readCoqStoq(file, text)) };
  const format = formatOf(file, text);
  return { format, entries: await READERS[format](file, text) };
}

async function writeTasks(
  folder: string,
  { name, lines, skipped = [] }: NonNullable<Imported['tasks']>,
): Promise<ImportResult['tasks']> {
  const file = path.join(folder, 'tasks', `${nameLike(name)}.jsonl`);
  await writeAtomically(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  return { file, count: lines.length, skipped };
}

function formatOf(file: string, text: string): keyof typeof READERS {
  if (/^\s*\[\s*submodule\b/im.test(text) || path.basename(file) === '.gitmodules')
    return 'gitmodules';
  if (text.trim() === '') throw badImport(file, 'it is empty');
  return /^\s*\[/.test(text) ? 'proverbot' : 'prism';
}

async function importEntry(folder: string, entry: Entry): Promise<ImportedProject> {
  try {
    const file = manifestFile(folder, entry.name);
    const saved = existsSync(file) ? await Manifest.read(file) : undefined;
    const notes = [...entry.notes];
    const manifest = withSettings(
      withUrl(saved ?? blankManifest(file), entry, notes),
      entry,
      notes,
    );
    const isChanged = manifest.toString() !== saved?.toString();
    if (isChanged) await manifest.write();
    return {
      project: entry.name,
      outcome: !saved ? 'added' : isChanged ? 'updated' : 'unchanged',
      lacks: [
        ...(upstreamOf(manifest) ? [] : ['url' as const]),
        ...(isPinned(manifest) ? [] : ['commit' as const]),
      ],
      notes,
    };
  } catch (error) {
    if (!(error instanceof CoqtainerError)) throw error;
    return failed(entry, error.message);
  }
}

function withUrl(manifest: Manifest, entry: Entry, notes: string[]): Manifest {
  const own = upstreamOf(manifest);
  const { commit, url = commit === undefined ? undefined : own?.source } = entry;
  if (url === undefined) return manifest;
  const isSame = !own || isSameUrl(own.source, redactCredentials(url));
  if (!own || (isSame && !isPinned(manifest) && commit !== undefined))
    return withSource(manifest, redactCredentials(url), { commit });
  if (!isSame || (commit !== undefined && commit !== own.commit))
    notes.push('It keeps its own source, which differs from that of the file.');
  return manifest;
}

function withSettings(start: Manifest, { settings }: Entry, notes: string[]): Manifest {
  let manifest = start;
  for (const { field, json, when = {} } of settings) {
    // A split that was set by hand must not be marked as imported.
    if (field === 'x-split-by' && start.has('x-split')) continue;
    if (!start.has(field, when)) manifest = manifest.set(field, json, when);
    else if (!isDeepStrictEqual(start.lookup(field, when), json)) {
      const condition = describeCondition(when);
      notes.push(
        `It keeps its own ${field}${condition && ` for ${condition}`}, which differs from that of the file.`,
      );
    }
  }
  return manifest;
}

function failed({ name }: Entry, error: string): ImportedProject {
  return { project: name, outcome: 'failed', lacks: [], notes: [error] };
}
