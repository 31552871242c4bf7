/** Reads CoqStoq's theorem lists: one of a source file, several joined, or the index of a split. */
import { existsSync } from 'node:fs';
import path from 'node:path';

import { z } from 'zod';

import { groupBy } from '../../collections/group.js';
import { type CoqStoqTheorem, coqStoqTheoremSchema, placeOfTheorem } from '../../judge/coqstoq.js';
import { messageOf } from '../../model/errors.js';
import { nameLike } from '../../project/manifest/names.js';
import { parseJson } from '../../text/parse-json.js';
import { badImport, firstIssue, type Imported, readText } from './entry.js';
import { readGitmodules } from './gitmodules.js';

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
