import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import { CoqtainerError, messageOf } from '../../model/errors.js';
import { isPinned, upstreamOf } from '../../project/manifest/location.js';
import { Manifest } from '../../project/manifest/manifest.js';
import { manifestFile } from '../../project/manifest/names.js';
import { describeCondition } from '../../project/manifest/overrides.js';
import { redactCredentials } from '../../project/url.js';
import { decodeTextFile } from '../../text/encoding.js';
import { blankManifest } from '../draft/draft.js';
import { isSameUrl, withSource } from '../pin.js';
import type { BenchmarkOptions } from '../report.js';
import { readMembers } from '../split/member.js';
import { writePeerFiles } from '../split/peer-files.js';
import { badImport, type Entry } from './entry.js';
import { readGitmodules } from './gitmodules.js';
import { readPrism } from './prism.js';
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
  format: keyof typeof READERS;
  projects: ImportedProject[];
}

/** Imports projects without using the network. An existing project only gains missing fields. */
export async function benchmarkImport(
  file: string,
  options: BenchmarkOptions = {},
): Promise<ImportResult> {
  const { benchmark: folder = '.' } = options;
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new CoqtainerError('bad-import', `Could not read ${file}: ${messageOf(error)}`, {
      hint: 'Check that path and its permissions.',
    });
  });
  const text = decodeTextFile(bytes);
  const format = formatOf(file, text);
  const entries = await READERS[format](file, text);
  if (entries.length === 0) throw badImport(file, 'it has no project');

  const projects: ImportedProject[] = [];
  for (const entry of entries) {
    options.signal?.throwIfAborted();
    const isRepeat = projects.some(({ project }) => project === entry.name);
    const error = entry.error ?? (isRepeat ? 'An earlier entry has the same name.' : undefined);
    projects.push(error === undefined ? await importEntry(folder, entry) : failed(entry, error));
  }
  if (format === 'proverbot' && projects.some(({ outcome }) => outcome !== 'failed'))
    await writePeerFiles(folder, (await readMembers(folder)).members);
  return { format, projects };
}

function formatOf(file: string, text: string): ImportResult['format'] {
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

function withUrl(manifest: Manifest, { url, commit }: Entry, notes: string[]): Manifest {
  if (url === undefined) return manifest;
  const own = upstreamOf(manifest);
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
