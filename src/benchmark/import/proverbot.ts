/** Reads a Proverbot9001 splits file, which has each project's files, opam switch and build. */
import { posix } from 'node:path';

import { z } from 'zod';

import { messageOf } from '../../model/errors.js';
import { PARTS } from '../../model/parts.js';
import type { ValueJson } from '../../project/opam/json.js';
import { parseJson } from '../../text/parse-json.js';
import { commandsOfScript } from '../draft/commands.js';
import { IMPORTED } from '../split/settings.js';
import { badImport, type Entry, firstIssue } from './entry.js';

const files = z.array(z.string());
const entrySchema = z.looseObject({
  project_name: z.string(),
  train_files: files,
  valid_files: files.default([]),
  test_files: files,
  switch: z.string().optional(),
  build_command: z.string().optional(),
  prelude: z.string().optional(),
});
const keepable = z.union([z.string(), z.int(), z.boolean(), files]);

export function readProverbot(file: string, text: string): Entry[] {
  const { data, error } = z.array(z.unknown()).safeParse(readEntries(file, text));
  if (error) throw badImport(file, 'a splits file is a list of projects');
  return data.map(entryOf);
}

function entryOf(json: unknown, position: number): Entry {
  const { data, error } = entrySchema.safeParse(json);
  if (error) {
    const name = entrySchema.pick({ project_name: true }).safeParse(json).data?.project_name;
    return {
      name: name ?? `entry ${position + 1}`,
      settings: [],
      notes: [],
      error: `${firstIssue(error)}.`,
    };
  }
  const {
    project_name: name,
    train_files,
    valid_files,
    test_files,
    build_command: build,
    ...rest
  } = data;
  const split = PARTS.map(
    (part) =>
      [part, data[`${part}_files`].map((file) => posix.join(data.prelude ?? '.', file))] as const,
  )
    .filter(([, some]) => some.length > 0)
    .map(([part, some]) => [part, some]);
  const coq = /^coq-(\d+\.\d+(?:\.\d+)?)$/.exec(data.switch ?? '')?.[1];

  // A key is kept in `x-proverbot` unless it can be reconstructed from the other fields.
  const notes =
    data.switch !== undefined && !coq ? [`Its switch ${data.switch} names no version of Coq.`] : [];
  const kept: ValueJson[] = [['position', position]];
  if (build?.trim() === 'make') kept.push(['build_command', build]);
  for (const [key, value] of Object.entries(rest)) {
    if (key === 'switch' && coq?.split('.').length === 2) continue;
    const held = keepable.safeParse(value).data;
    if (held === undefined) notes.push(`opam has no form for its ${key}, which is left out.`);
    else kept.push([key, held]);
  }
  const settings = [
    { field: 'build', json: commandsOfScript(build ?? 'make') },
    ...(coq ? [{ field: 'x-coq', json: coq }] : []),
    { field: 'x-split', json: split },
    { field: 'x-split-by', json: IMPORTED },
    { field: 'x-proverbot', json: kept },
  ];
  return { name, settings, notes };
}

function readEntries(file: string, text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw badImport(file, messageOf(error));
  }
}
