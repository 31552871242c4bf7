/** Reads PRISM's `metadata.yml` and resolves its references to pools and numbered contexts. */
import { parse, YAMLError } from 'yaml';
import { z } from 'zod';

import { badImport, firstIssue } from './entry.js';

export interface PrismContext {
  name: string;
  url: string | undefined;
  commit: string | undefined;
  coq: string | undefined;
  ocaml: string | undefined;
  fields: Partial<Record<PrismField, string[]>>;
}

const COMMAND_FIELDS = ['build_cmd', 'install_cmd', 'clean_cmd'] as const;
export type PrismField =
  | (typeof COMMAND_FIELDS)[number]
  | 'opam_dependencies'
  | 'opam_repos'
  | 'ignore_path_regex'
  | 'serapi_options';

// Every scalar is read as text, since as numbers 8.10 and some commits would lose digits.
const NULL = /^(null|~|)$/;
const optional = z
  .string()
  .optional()
  .transform((text = '') => (NULL.test(text) ? undefined : text));
const orNone = <T>(schema: z.ZodType<T>, none: T) =>
  z.preprocess(
    (value) =>
      value === undefined || (typeof value === 'string' && NULL.test(value)) ? none : value,
    schema,
  );
const byId = <T>(value: z.ZodType<T>) => orNone(z.record(z.string(), value), {});
const pool = <T>(value: z.ZodType<T>) =>
  orNone(z.array(z.tuple([value, z.string()])), []).transform(
    (pairs) => new Map(pairs.map(([each, id]) => [id, each])),
  );
const texts = orNone(z.array(z.string()), []);

const contextSchema = z.object({
  coq_version: optional,
  ocaml_version: optional,
  revision: z.object({
    commit_sha: optional,
    project_source: z.object({ project_name: z.string(), repo_url: optional }),
  }),
});

const storageSchema = z.object({
  contexts: z.array(z.tuple([contextSchema, z.string()])),
  command_sequences: pool(z.object({ commands: texts })),
  ocaml_packages: pool(z.string()),
  opam_repositories: pool(z.string()),
  build_cmd: byId(z.string()),
  install_cmd: byId(z.string()),
  clean_cmd: byId(z.string()),
  opam_dependencies: byId(texts),
  opam_repos: byId(texts),
  ignore_path_regex: byId(texts),
  serapi_options: byId(optional),
  default_build_cmd: texts,
  default_install_cmd: texts,
  default_clean_cmd: texts,
});

/** The contexts in the order that PRISM recorded them. */
export function readPrismContexts(file: string, text: string): PrismContext[] {
  const { data: storage, error } = storageSchema.safeParse(parseYaml(file, text));
  if (error) throw badImport(file, `it is not PRISM's metadata (${firstIssue(error)})`);
  const inPool =
    <T>(items: Map<string, T>, name: string) =>
    (id: string) => {
      const item = items.get(id);
      if (item === undefined) throw badImport(file, `${name} has no entry ${id}`);
      return item;
    };

  const ordered = storage.contexts.toSorted(([, a], [, b]) => Number(a) - Number(b));
  return ordered.map(([{ revision, coq_version: coq, ocaml_version: ocaml }, id]) => {
    const { project_name: name, repo_url: url } = revision.project_source;
    const options = storage.serapi_options[id];
    const fields: PrismContext['fields'] = {
      opam_dependencies: storage.opam_dependencies[id]?.map(
        inPool(storage.ocaml_packages, 'ocaml_packages'),
      ),
      opam_repos: storage.opam_repos[id]?.map(
        inPool(storage.opam_repositories, 'opam_repositories'),
      ),
      ignore_path_regex: storage.ignore_path_regex[id],
      serapi_options: options === undefined ? undefined : [options],
    };
    const isBase = (url ?? coq) === undefined;
    for (const field of COMMAND_FIELDS) {
      const [own, usual] = [storage[field][id], storage[`default_${field}`]];
      if (own !== undefined)
        fields[field] = inPool(storage.command_sequences, 'command_sequences')(own).commands;
      else if (isBase && usual.length > 0) fields[field] = usual;
    }
    return { name, url, commit: revision.commit_sha, coq, ocaml, fields };
  });
}

function parseYaml(file: string, text: string): unknown {
  try {
    return parse(text, { schema: 'failsafe', maxAliasCount: -1, logLevel: 'error' });
  } catch (error) {
    if (!(error instanceof YAMLError)) throw error;
    const problem = error.message.replace(/ at line \d+, column[^]*/, '');
    throw badImport(`${file}, line ${error.linePos?.[0].line ?? 1}`, problem);
  }
}
