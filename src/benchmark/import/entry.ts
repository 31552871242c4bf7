import { z } from 'zod';

import { CoqtainerError } from '../../model/errors.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import type { FieldJson } from '../../project/opam/json.js';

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

export function badImport(place: string, problem: string): CoqtainerError {
  return new CoqtainerError('bad-import', `${place}: ${problem.replace(/\.$/, '')}.`, {
    hint: "Fix the file. It can be PRISM's metadata YAML, a Proverbot9001 splits file or a .gitmodules.",
  });
}

export function firstIssue(error: z.ZodError): string {
  const [issue] = error.issues;
  return issue?.path.length
    ? `${z.core.toDotPath(issue.path)}: ${issue.message}`
    : (issue?.message ?? '');
}
