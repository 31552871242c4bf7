/** What a finished build holds: every Coq file, with its compiler call and what it requires. */
import { posix } from 'node:path';

import { z } from 'zod';

import { fileNameSchema } from '../model/records.js';
import { PROJECT_FOLDER } from '../project/build-systems/build-system.js';
import { codeOnly } from '../project/comments.js';
import { type Library, libraryAt, resolveRequire } from '../project/libraries.js';
import { scanRequires } from '../project/requires.js';
import type { SourceTree } from '../project/tree.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { copyOut } from '../runtime/transfer.js';
import { compareText } from '../text/compare.js';
import { decode } from '../text/encoding.js';
import { hashInputs, sha256 } from '../text/hash.js';
import {
  bindingsOf,
  type CompilerCall,
  compilerCallSchema,
  projectFile,
} from './compiler-calls.js';
import { globPath, parseGlob } from './glob.js';

export const builtFileSchema = z.object({
  file: fileNameSchema,
  /** Where its text is in the container. Null for a broken link, or if the build removed it. */
  path: z.string().nullable(),
  /** Its logical name. */
  library: z.string(),
  call: compilerCallSchema.nullable(),
  /** The project's files that it requires directly. */
  dependencies: z.array(z.string()),
  /** A hash of its text, its call and all that it loads from the project. */
  fingerprint: z.string(),
  /** Whether it may read files that `dependencies` lacks, or write other files than its outputs. */
  sideEffects: z.object({ reads: z.boolean(), writes: z.boolean() }).optional(),
});
export type BuiltFile = z.infer<typeof builtFileSchema>;

interface Found {
  file: string;
  path: string;
  source: Buffer;
  call: CompilerCall | null;
}

/** The variables that change what Coq does. Others differ from build to build for no reason. */
const MEANINGFUL_VARIABLE = /^(COQ|ROCQ|OCAML|CAML|XDG_)/;

export async function takeInventory(
  sandbox: Sandbox,
  tree: SourceTree,
  calls: Map<string, CompilerCall>,
): Promise<{ files: BuiltFile[]; editsSources: boolean }> {
  const [{ found, followedLinks }, outputs] = await Promise.all([
    findSources(sandbox, calls),
    hashOutputs(sandbox),
  ]);
  const links = await readLinks(sandbox, found);
  const plugins = [...outputs].filter(([path]) => path.endsWith('.cmxs'));
  const sideEffects = new Map(
    [...found].map(([file, { source }]) => [file, sideEffectsOf(decode(source))]),
  );
  const wholeTree = tree.digest();

  const fingerprints = new Map<string, string>();
  const fingerprint = (file: string): string => {
    const known = fingerprints.get(file);
    const { source, call } = found.get(file) ?? {};
    if (known !== undefined || !source) return known ?? '';
    fingerprints.set(file, ''); // Ends a cycle of files that require each other.
    const hash = hashInputs({
      source: sha256(source),
      call: call && { ...call, env: meaningful(call.env) },
      output: call && outputs.get(globPath(call).replace(/\.glob$/, '.vo')),
      dependencies: links.get(file)?.dependencies.map(fingerprint),
      plugins,
      others: sideEffects.get(file)?.reads === true && wholeTree,
    });
    fingerprints.set(file, hash);
    return hash;
  };

  const given = tree.coqFiles.filter((file) => !followedLinks.has(file));
  const files = [...new Set([...given, ...found.keys()])].sort(compareText).map((file) => ({
    file,
    path: found.get(file)?.path ?? null,
    library: links.get(file)?.library ?? '',
    call: found.get(file)?.call ?? null,
    dependencies: links.get(file)?.dependencies ?? [],
    fingerprint: fingerprint(file),
    sideEffects: sideEffects.get(file),
  }));
  return { files, editsSources: await anyIsEdited(tree, given, found) };
}

function sideEffectsOf(text: string): BuiltFile['sideEffects'] {
  const has = (command: RegExp) => command.test(text) && command.test(codeOnly(text));
  return { reads: has(/\b(Load|Extra\s+Dependency)\b/), writes: has(/\b(Extraction|Redirect)\s/) };
}

async function anyIsEdited(
  tree: SourceTree,
  files: string[],
  found: Map<string, Found>,
): Promise<boolean> {
  for (const file of files) {
    const given = await tree.read(file);
    if (given && !found.get(file)?.source.equals(given)) return true;
  }
  return false;
}

/**
 * A file that was compiled and then removed, like a configure script's test, is not found. One that
 * was compiled only through a link goes by its own name, and `followedLinks` has the link's.
 */
async function findSources(
  sandbox: Sandbox,
  calls: Map<string, CompilerCall>,
): Promise<{ found: Map<string, Found>; followedLinks: Set<string> }> {
  const skipped = ['(', '-path', '*/_build/install', '-o', '-path', '*/_build/.*', ')', '-prune'];
  const argv = ['find', PROJECT_FOLDER, ...skipped, '-o', '-name', '*.v', '-printf', '%y%p\\0'];
  const listed = (await sandbox.run({ argv })).toString().split('\0').filter(Boolean);
  const regular = new Set(listed.flatMap((line) => (line.startsWith('f') ? line.slice(1) : [])));
  const paths = new Map(
    listed
      .map((line) => line.slice(1))
      .sort()
      .map((path) => [projectFile(path), path]),
  );

  const linked = [...calls.values()].map(({ path }) => path).filter((path) => !regular.has(path));
  const targets = await realPathsOf(sandbox, linked);
  const followedLinks = new Set<string>();
  const callsByFile = new Map<string, CompilerCall>();
  for (const [name, call] of calls) {
    const target = targets.get(call.path) ?? '';
    const file = regular.has(target) ? projectFile(target) : name;
    const isCompiledTwice = file !== name && (calls.has(file) || callsByFile.has(file));
    callsByFile.set(isCompiledTwice ? name : file, call);
    if (!isCompiledTwice && projectFile(call.path) !== file)
      followedLinks.add(projectFile(call.path));
  }
  for (const link of followedLinks) paths.delete(link);
  for (const [file, call] of callsByFile) paths.set(file, call.path);

  const files = new Map([...paths].map(([file, path]) => [path, file]));
  const found = new Map<string, Found>();
  for await (const { path, content } of copyOut(sandbox, [...files.keys()])) {
    const file = files.get(path) ?? projectFile(path);
    found.set(file, { file, path, source: content, call: callsByFile.get(file) ?? null });
  }
  return { found, followedLinks };
}

async function realPathsOf(
  sandbox: Sandbox,
  paths: string[],
): Promise<Map<string, string | undefined>> {
  if (paths.length === 0) return new Map();
  const argv = ['xargs', '-0', 'realpath', '--zero', '--canonicalize-missing'];
  const real = (await sandbox.run({ argv }, [paths.join('\0')])).toString().split('\0');
  return new Map(paths.map((path, i) => [path, real[i]]));
}

/** Each file's logical name and dependencies: from its glob, or else guessed from its text. */
async function readLinks(
  sandbox: Sandbox,
  found: Map<string, Found>,
): Promise<Map<string, { library: string; dependencies: string[] }>> {
  const files = [...found.values()];
  const byGlob = new Map(
    files.flatMap((each) =>
      each.call?.outcome === 'compiled' ? [[globPath(each.call), each]] : [],
    ),
  );
  const told = new Map<string, { name: string; required: string[] }>();
  for await (const { path, content } of copyOut(sandbox, [...byGlob.keys()])) {
    const owner = byGlob.get(path);
    const glob = owner && parseGlob(content, owner.source, owner.call?.admitted);
    const required = glob?.references.filter(({ kind }) => kind === 'lib').map((r) => r.library);
    if (owner && glob && required) told.set(owner.file, { name: glob.library, required });
  }

  const allBindings = files.flatMap(({ call }) => (call ? bindingsOf(call) : []));
  const libraries = files.map(({ file, path, call }): Library => {
    const guess = libraryAt(path, call ? bindingsOf(call) : allBindings);
    return { file, implicit: guess.implicit, name: told.get(file)?.name ?? guess.name };
  });
  // Where two files have one name, the one that was compiled is meant.
  libraries.sort((a, b) => Number(told.has(b.file)) - Number(told.has(a.file)));

  return new Map(
    libraries.map(({ file, name }) => {
      const required =
        told.get(file)?.required.map((exact) => libraries.find((each) => each.name === exact)) ??
        scanRequires(decode(found.get(file)?.source ?? Buffer.alloc(0))).map((require) =>
          resolveRequire(require, libraries),
        );
      const others = required.flatMap((each) => (each && each.file !== file ? each.file : []));
      return [file, { library: name, dependencies: [...new Set(others)].sort(compareText) }];
    }),
  );
}

async function hashOutputs(sandbox: Sandbox): Promise<Map<string, string>> {
  const wanted = ['-type', 'f', '(', '-name', '*.vo', '-o', '-name', '*.cmxs', ')'];
  const argv = ['find', PROJECT_FOLDER, ...wanted, '-exec', 'sha256sum', '--zero', '{}', '+'];
  const lines = (await sandbox.run({ argv })).toString().split('\0').filter(Boolean);
  const hashes = lines.map((line): [string, string] => [
    posix.normalize(line.slice(66)),
    line.slice(0, 64),
  ]);
  return new Map(hashes.sort(([a], [b]) => compareText(a, b)));
}

function meaningful(env: Record<string, string>): [string, string][] {
  return Object.entries(env).filter(([name]) => MEANINGFUL_VARIABLE.test(name));
}
