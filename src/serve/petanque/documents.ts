/** Finds the project's file for a client's URI, and describes it. */
import { readFile, stat } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';

import { declaredNames } from '../../coq/declared-names.js';
import { kindOfText } from '../../coq/kinds.js';
import type { FileReference } from '../../judge/attempts.js';
import { SourceText } from '../../model/source-text.js';
import type { Session } from '../../session/session.js';
import { sha256 } from '../../text/hash.js';
import { lastPartOf } from '../../text/qualified-name.js';
import { offsetOf, PetanqueError, type Point, rangeOf } from './shapes.js';

/** The Language Server Protocol's `SymbolKind` for a function. */
const SYMBOL_KIND = 12;

/**
 * The client's copy of the project may be anywhere, so the end of the path decides. If that copy is
 * on this machine, it must be the text that was built.
 */
export async function referenceOf(uri: string, files: string[]): Promise<FileReference> {
  const path = uri.startsWith('file:') ? fileURLToPath(uri) : uri;
  const [file] = files
    .filter((each) => `/${path}`.endsWith(`/${each}`))
    .sort((a, b) => b.length - a.length);
  if (file === undefined)
    throw new PetanqueError('system', `${path} is no file of the project that is served.`);
  const isHere = await stat(path).then(
    (found) => found.isFile(),
    () => false,
  );
  return isHere ? { file, file_sha256: sha256(await readFile(path)) } : { file };
}

/** The end of the sentence at a point, or the point itself if it is between sentences. */
export async function offsetAfter(
  session: Session,
  point: Point,
  signal: AbortSignal,
): Promise<number> {
  const offset = offsetOf(new SourceText(session.inspection.source), point);
  const sentences = await session.sentences({ signal });
  return sentences.find(({ start, end }) => start <= offset && offset < end)?.end ?? offset;
}

/** A file's table of contents. It is read from the text, so that no proof has to run. */
export async function contentsOf(
  session: Session,
  signal: AbortSignal,
): Promise<[string, object[]][]> {
  const source = new SourceText(session.inspection.source);
  const sentences = (await session.sentences({ signal })).map((each) => ({
    ...each,
    kind: kindOfText(each.text),
  }));
  return [...declaredNames(sentences, 'Top')].flatMap(([fullName, index]): [string, object[]][] => {
    const sentence = sentences[index];
    if (!sentence) return [];
    const [name, range] = [lastPartOf(fullName), rangeOf(source, sentence)];
    const detail = /\b[A-Z]\w*/.exec(sentence.text)?.[0] ?? null;
    return [
      [name, [{ range, name: { v: name, range }, kind: SYMBOL_KIND, detail, children: null }]],
    ];
  });
}
