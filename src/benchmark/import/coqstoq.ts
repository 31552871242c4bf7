/** Reads CoqStoq's theorem lists: one of a source file, several joined, or the index of a split. */
import { existsSync } from 'node:fs';
import path from 'node:path';

import { z } from 'zod';

import { groupBy } from '../../collections/group.js';
import { messageOf } from '../../model/errors.js';
import { nameLike } from '../../project/manifest/names.js';
import { parseJson } from '../../text/parse-json.js';
import { badImport, firstIssue, type Imported, readText } from './entry.js';
import { readGitmodules } from './gitmodules.js';

export const coqStoqTheoremSchema = z.object({
  project: z.object({ dir_name: z.string(), commit_hash: z.string().nullish() }),
  path: z.string(),
  theorem_start_pos: z.object({ line: z.int().nonnegative(), column: z.int().nonnegative() }),
  hash: z.string(),
});
type CoqStoqTheorem = z.infer<typeof coqStoqTheoremSchema>;

/** The fields of an attempt that say which proof it is for. */
interface TheoremPlace {
  commit: string | undefined;
  file: string;
  line: number;
  column: number;
  file_sha256: string;
}

const referenceSchema = z.object({ thm_path: z.string(), thm_idx: z.int().nonnegative() });

export async function readCoqStoq(file: string, text: string): Promise<Imported> {
  const theorems = text.includes('"thm_path"')
    ? await followIndex(file, text)
    : listIn(file, text, coqStoqTheoremSchema);
  const nameOf = ({ project }: CoqStoqTheorem) => nameLike(project.dir_name);

  // Only the submodules of CoqStoq's own repository tell where the projects are from.
  const gitmodules = path.join(path.dirname(file), '.gitmodules');
  const submodules = existsSync(gitmodules)
    ? await readGitmodules(gitmodules, await readText(gitmodules))
    : [];
  const entries = [...groupBy(theorems, nameOf)].map(([name, [first]]) => ({
    name,
    url: submodules.find((each) => each.name === name)?.url,
    commit: first?.project.commit_hash ?? undefined,
    settings: [],
    notes: [],
  }));
  const lines = theorems.map((each) => ({ project: nameOf(each), ...placeOfTheorem(each) }));
  return { entries, tasks: { name: path.parse(file).name, lines } };
}

/** It has no project's name, since the file's hash tells more, whatever the user's copy is called. */
export function placeOfTheorem({
  project,
  path: file,
  theorem_start_pos: { line, column },
  hash,
}: CoqStoqTheorem): TheoremPlace {
  return {
    commit: project.commit_hash ?? undefined,
    file,
    line: line + 1,
    column,
    file_sha256: hash,
  };
}

/** The index is shuffled so that its start is a random sample, and so its order is kept. */
async function followIndex(file: string, text: string): Promise<CoqStoqTheorem[]> {
  const lists = new Map<string, CoqStoqTheorem[]>();
  const theorems: CoqStoqTheorem[] = [];
  for (const { thm_path, thm_idx } of listIn(file, text, referenceSchema)) {
    const own = path.join(path.dirname(file), thm_path);
    const list = lists.get(own) ?? listIn(own, await readText(own), coqStoqTheoremSchema);
    lists.set(own, list);
    const theorem = list[thm_idx];
    if (!theorem) throw badImport(file, `${thm_path} has no theorem ${thm_idx}`);
    theorems.push(theorem);
  }
  return theorems;
}

function listIn<T>(file: string, text: string, schema: z.ZodType<T>): T[] {
  try {
    return z.array(schema).parse(parseJson(text));
  } catch (error) {
    throw badImport(file, error instanceof z.ZodError ? firstIssue(error) : messageOf(error));
  }
}
