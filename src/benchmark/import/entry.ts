import { readFile } from 'node:fs/promises';

import { z } from 'zod';

import { CoqtainerError, messageOf } from '../../model/errors.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import type { FieldJson } from '../../project/opam/json.js';
import { decodeTextFile } from '../../text/encoding.js';

/** One project in the file that is being imported. */
export interface Entry {
  name: string;
  url?: string;
  commit?: string;
  settings: { field: string; json: FieldJson; when?: OverrideContext }[];
  /** Sentences for the user about what was left out or had to be decided. */
  notes: string[];
  /** Set if it cannot be imported at all. */
  error?: string;
}

export interface Imported {
  entries: Entry[];
  /** Things to prove. Each line is an attempt for `check` that lacks only its script. */
  tasks?: { name: string; lines: object[]; skipped?: string[] };
}

export async function readText(file: string): Promise<string> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new CoqtainerError('bad-import', `Could not read ${file}: ${messageOf(error)}`, {
      hint: 'Check that path and its permissions.',
    });
  });
  return decodeTextFile(bytes);
}

export function badImport(place: string, problem: string): CoqtainerError {
  return new CoqtainerError('bad-import', `${place}: ${problem.replace(/\.$/, '')}.`, {
    hint: "Fix the file. It can be PRISM's metadata YAML, a Proverbot9001 splits file, a .gitmodules, a CoqStoq theorem list or a folder of problems.",
  });
}

export function firstIssue(error: z.ZodError): string {
  const [issue] = error.issues;
  return issue?.path.length
    ? `${z.core.toDotPath(issue.path)}: ${issue.message}`
    : (issue?.message ?? '');
}
